#include "sonoContest.h"

#include "sonoCrossingFit.h"
#include "sonoOddSteps.h"
#include "sonoOverlap.h"
#include "sonoStartSearch.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Two solutions that lie nearer than this, RMS, are the same answer. It is about twice the coarsest smoothing. */
constexpr double sameAnswerMm = 2;

/** Enough for the winner to have rivals. Each costs a descent. */
constexpr std::size_t survivors = 4;

/** How many independent lines a square millimetre of skin gives. */
double MeasurementsPerMm2(const CrossingNoise & noise)
{
  return 1 / (noise.independentMm[transversal] * noise.independentMm[longitudinal]);
}

bool IsSameAnswer(const Stacks & stacks, const Contender & one, const Contender & other)
{
  // The crossings do not determine the angle, so both are compared at the same one.
  Arrangement sheared = one.solver.GetArrangement();
  sheared.Shear(other.solver.GetArrangement().angle - sheared.angle);
  return DistanceMm(stacks, other.solver.GetLayout(), sheared.layout) < sameAnswerMm * stacks.scale;
}

/** Improves each contender, and ranks them by their log-likelihood. */
void ImproveAndRank(std::vector<Contender> & contenders, const Stacks & stacks, const Crossings & middle,
                    const std::function<void(JointSolver &)> & improve)
{
  ParallelFor(contenders.size(),
              [&](std::size_t i)
              {
                Contender & own = contenders[i];
                improve(own.solver);
                const CrossingFit fit(stacks, middle, own.solver.GetLayout());
                own.score = fit.Score();
                own.areaMm2 = fit.areasMm2.sum();
                own.agreement = fit.agreement;
              });
  // All are weighed by the noise of the one that fits best, or their likelihoods could not be compared.
  const Contender & bestFit = *std::ranges::max_element(contenders, {}, &Contender::score);
  const double perMm2 = MeasurementsPerMm2(bestFit.solver.GetNoise());
  for (Contender & own : contenders)
  {
    const auto lengthsMm = LengthsOf(stacks, own.solver.GetLayout());
    const double natsOfCrossings = perMm2 * own.areaMm2 * NatsOfLine(own.score);
    own.nats = natsOfCrossings - LengthCost(stacks, transversal, lengthsMm[transversal]) -
               LengthCost(stacks, longitudinal, lengthsMm[longitudinal]);
  }
  std::ranges::stable_sort(contenders, std::greater(), &Contender::nats);
}

/** Keeps the best few of the ranked contenders that differ from each other. */
void KeepDistinct(std::vector<Contender> & contenders, const Stacks & stacks)
{
  std::vector<Contender> kept;
  for (auto & contender : contenders)
  {
    const auto same =
      std::ranges::find_if(kept, [&](const Contender & other) { return IsSameAnswer(stacks, contender, other); });
    if (same == kept.end() && kept.size() < survivors)
    {
      kept.push_back(std::move(contender));
    }
    else if (same != kept.end() && contender.score > same->score)
    {
      // The likelihood grows with the area, so between copies of one answer it would favour the most stretched.
      *same = std::move(contender);
    }
  }
  std::ranges::stable_sort(kept, std::greater(), &Contender::nats);
  contenders = std::move(kept);
}

/** A frame can stick in a local minimum, and hold its neighbours there. So the crossings of the frames that fit worst
 *  are left out until the prior has drawn those back between their neighbours, and are then fitted again. */
void LoosenPoorFrames(JointSolver & solver, const Stacks & stacks, const Crossings & coarse, const Crossings & middle)
{
  const CrossingFit before(stacks, middle, solver.GetLayout());
  JointSolver tried = solver;
  std::vector<std::size_t> loose;
  for (const int sweep : { transversal, longitudinal })
  {
    auto frames = UsedFrames(solver.GetLayout(), sweep);
    const auto likenessOf = [&](std::size_t index) { return before.frames[index].likeness; };
    std::ranges::stable_sort(frames, {}, likenessOf);
    // A frame is poor if it is among the worst third, and clearly less alike than a good one.
    constexpr double poorShare = 0.7;
    const std::size_t goodFrame = frames[2 * frames.size() / 3];
    const double poor = poorShare * likenessOf(goodFrame);
    const auto worstThird = std::span(frames).first(frames.size() / 3);
    std::ranges::copy_if(worstThird, std::back_inserter(loose),
                         [&](std::size_t index) { return likenessOf(index) < poor; });
  }
  if (loose.empty())
  {
    return;
  }
  std::ranges::for_each(loose, [&](std::size_t index) { tried.LeaveOut(index); });
  tried.Descend(middle, { .mostSteps = 4 });
  tried.LearnHand();
  tried.Descend(middle, { .mostSteps = 2 });
  std::ranges::for_each(loose, [&](std::size_t index) { tried.TakeBack(index); });
  tried.Descend(coarse, { .mostSteps = 4 });
  tried.Descend(middle, { .mostSteps = 6 });
  if (CrossingFit(stacks, middle, tried.GetLayout()).Score() > before.Score())
  {
    solver = std::move(tried);
  }
}

/** From a rough start. */
void Approach(JointSolver & solver, const Crossings & coarse, const Crossings & middle)
{
  solver.Descend(coarse, { .mostSteps = 8 });
  solver.Descend(middle, { .mostSteps = 4 });
}

/** From near the answer. */
void Consolidate(JointSolver & solver, const Stacks & stacks, const Crossings & coarse, const Crossings & middle)
{
  solver.LearnHand();
  solver.Descend(middle, { .mostSteps = 5 });
  LoosenPoorFrames(solver, stacks, coarse, middle);
  solver.LearnHand();
  solver.Descend(middle, { .mostSteps = 5 });
}

/** In faint tissue most of a gradient is speckle, which shortens every step, so the winner may have got only part of
 *  the way. It therefore serves as a new start, for as long as that gains more than speckle could. */
void RestartFromWinner(std::vector<Contender> & contenders, const Stacks & stacks, const Crossings & coarse,
                       const Crossings & middle, Hand hand)
{
  constexpr int mostRestarts = 3;
  constexpr double clearGain = 1.03; // of the score; copies of one answer differ by less
  for (int restart = 0; restart < mostRestarts; ++restart)
  {
    JointSolver solver(stacks, contenders[0].solver.GetArrangement(), hand);
    Approach(solver, coarse, middle);
    if (CrossingFit(stacks, middle, solver.GetLayout()).Score() < clearGain * contenders[0].score)
    {
      return;
    }
    Consolidate(solver, stacks, coarse, middle);
    contenders.push_back({ std::move(solver) });
    ImproveAndRank(contenders, stacks, middle, [](JointSolver &) {});
    KeepDistinct(contenders, stacks);
  }
}

/** The ranking asks only how well lines match, and frames that gather or slide out of view can match a little better
 *  than the truth. So the winner is fitted again without such steps, and the hand has a say between the two. */
void TryWinnerWithoutOddSteps(std::vector<Contender> & contenders, const Stacks & stacks, const Crossings & coarse,
                              const Crossings & middle, Hand hand)
{
  Contender & winner = contenders[0];
  const auto start = WithoutOddSteps(stacks, winner.solver.GetLayout());
  if (!start)
  {
    return;
  }
  JointSolver other(stacks, { *start, winner.solver.GetArrangement().angle }, hand);
  other.Descend(middle, { .mostSteps = 4 });
  Consolidate(other, stacks, coarse, middle);

  // Speckle exaggerates a lead: between copies of one answer the crossings' cost differs by up to 8 nats, not by 2.
  constexpr double exaggeration = 4;
  const auto costOf = [&](const Layout & layout)
  {
    return CostOfCrossings(stacks, middle, layout, winner.solver.GetNoise()) / exaggeration +
           CostOfSteps(stacks, layout);
  };
  const double lead = costOf(winner.solver.GetLayout()) - costOf(other.GetLayout());
  if (lead > 0)
  {
    std::swap(winner.solver, other);
    const CrossingFit fit(stacks, middle, winner.solver.GetLayout());
    winner.score = fit.Score();
    winner.agreement = fit.agreement;
    const auto copies =
      std::ranges::remove_if(contenders.begin() + 1, contenders.end(),
                             [&](const Contender & rival) { return IsSameAnswer(stacks, rival, winner); });
    contenders.erase(copies.begin(), copies.end());
  }
  const double chanceOfOther = 1 / (1 + std::exp(std::abs(lead)));
  winner.doubts = DoubtsFromRival(stacks, winner.solver.GetArrangement(), other.GetArrangement(), chanceOfOther);
}
} // namespace

std::vector<Contender> HoldContest(const Stacks & stacks, const Crossings & coarse, const Crossings & middle,
                                   const Progress & progress)
{
  const auto guesses = GuessLayouts(stacks);
  progress(0.3);
  const auto descendWith = [&](Hand hand)
  {
    std::vector<Contender> contenders;
    std::ranges::for_each(guesses,
                          [&](const Layout & start) {
                            contenders.push_back({ { stacks, { start }, hand } });
                          });
    ImproveAndRank(contenders, stacks, middle, [&](JointSolver & solver) { Approach(solver, coarse, middle); });
    KeepDistinct(contenders, stacks);
    return contenders;
  };
  auto contenders = descendWith(Hand::Usual);
  Hand hand = Hand::Usual;

  // In a plain object such as a cone, a fan of tilted frames fits as well as a sweep of another length. So a solution
  // whose frames hardly turn is preferred if it scores nearly as high. Speckle keeps tissue below this agreement.
  constexpr double plainAgreement = 0.99;
  constexpr double leastShareOfScore = 0.93;
  if (contenders[0].agreement > plainAgreement)
  {
    auto steady = descendWith(Hand::Steady);
    if (steady[0].score > leastShareOfScore * contenders[0].score)
    {
      contenders = std::move(steady);
      hand = Hand::Steady;
    }
  }
  progress(0.7);
  ImproveAndRank(contenders, stacks, middle,
                 [&](JointSolver & solver) { Consolidate(solver, stacks, coarse, middle); });
  KeepDistinct(contenders, stacks);
  RestartFromWinner(contenders, stacks, coarse, middle, hand);
  TryWinnerWithoutOddSteps(contenders, stacks, coarse, middle, hand);
  return contenders;
}
} // namespace sono
