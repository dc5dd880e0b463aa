#include "sonoContest.h"

#include "sonoCrossingFit.h"
#include "sonoOverlap.h"
#include "sonoStartSearch.h"

namespace sono
{
namespace
{
/** Two solutions that lie nearer than this, RMS, are the same answer. */
constexpr double sameAnswerMm = 2;
constexpr std::size_t survivors = 4;

/** How many independent lines a square millimetre of skin gives. */
double MeasurementsPerMm2(const CrossingNoise & noise)
{
  return 1 / (noise.independentMm[transversal] * noise.independentMm[longitudinal]);
}

bool IsSameAnswer(const Stacks & stacks, const Contender & one, const Contender & other)
{
  // The crossings do not tell the angle, so it makes no other answer.
  Arrangement sheared = one.solver.GetArrangement();
  sheared.Shear(other.solver.GetArrangement().angle - sheared.angle);
  return DistanceMm(stacks, other.solver.GetLayout(), sheared.layout) < sameAnswerMm * stacks.scale;
}

/** Lets each contender improve itself, and keeps the best few answers. */
void Compete(std::vector<Contender> & contenders, const Stacks & stacks, const Crossings & middle,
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
  const double perMm2 =
    MeasurementsPerMm2(std::ranges::max_element(contenders, {}, &Contender::score)->solver.GetNoise());
  for (Contender & own : contenders)
  {
    const auto lengthsMm = LengthsOf(stacks, own.solver.GetLayout());
    own.nats = perMm2 * own.areaMm2 * NatsOfLine(own.score) - LengthCost(stacks, transversal, lengthsMm[0]) -
               LengthCost(stacks, longitudinal, lengthsMm[1]);
  }
  std::ranges::stable_sort(contenders, std::greater(), &Contender::nats);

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
      // Of one answer, the form that fits best is wanted, and not the one that is stretched most.
      *same = std::move(contender);
    }
  }
  std::ranges::stable_sort(kept, std::greater(), &Contender::nats);
  contenders = std::move(kept);
}

/** A frame can stick in a wrong place, and hold its neighbours there. So those that fit least let go, are drawn to
 * where the others expect them, and settle anew. */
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
    constexpr double poorShare = 0.7;
    const double poor = poorShare * likenessOf(frames[2 * frames.size() / 3]);
    std::ranges::copy_if(std::span(frames).first(frames.size() / 3), std::back_inserter(loose),
                         [&](std::size_t index) { return likenessOf(index) < poor; });
  }
  if (loose.empty())
  {
    return;
  }
  std::ranges::for_each(loose, [&](std::size_t index) { tried.LeaveOut(index); });
  tried.Descend(middle, 4);
  tried.LearnHand();
  tried.Descend(middle, 2);
  std::ranges::for_each(loose, [&](std::size_t index) { tried.TakeBack(index); });
  tried.Descend(coarse, 4);
  tried.Descend(middle, 6);
  if (CrossingFit(stacks, middle, tried.GetLayout()).Score() > before.Score())
  {
    solver = std::move(tried);
  }
}
} // namespace

std::vector<Contender> HoldContest(const Stacks & stacks, const Crossings & middle, const Progress & progress)
{
  const auto guesses = GuessLayouts(stacks);
  progress(0.3);
  const Crossings coarse(stacks, Crossings::Coarse);
  const auto descendWith = [&](Hand hand)
  {
    std::vector<Contender> contenders;
    std::ranges::for_each(guesses, [&](const Layout & start) { contenders.push_back({ { stacks, start, hand } }); });
    Compete(contenders, stacks, middle,
            [&](JointSolver & solver)
            {
              solver.Descend(coarse, 8);
              solver.Descend(middle, 4);
            });
    return contenders;
  };
  auto contenders = descendWith(Hand::Usual);

  // Free turns can trade against the length of a plain object, such as a cone. If frames that do not turn fit about as
  // well, they are right.
  constexpr double plainAgreement = 0.99;
  constexpr double asWell = 0.93;
  if (contenders[0].agreement > plainAgreement)
  {
    if (auto steady = descendWith(Hand::Steady); steady[0].score > asWell * contenders[0].score)
    {
      contenders = std::move(steady);
    }
  }
  progress(0.7);
  Compete(contenders, stacks, middle,
          [&](JointSolver & solver)
          {
            solver.LearnHand();
            solver.Descend(middle, 5);
            LoosenPoorFrames(solver, stacks, coarse, middle);
            solver.LearnHand();
            solver.Descend(middle, 5);
          });
  return contenders;
}
} // namespace sono
