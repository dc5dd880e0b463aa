#include "sonoEvidence.h"

#include "sonoCrossingFit.h"

namespace sono
{
Evidence CrossValidate(const JointSolver & solver, const Stacks & stacks, const Crossings & middle)
{
  constexpr int folds = 3;
  constexpr int stepsOfRefit = 4;
  // Wider than the beam and the smoothing, so that most left-out lines share no speckle with the fitted ones.
  constexpr double blockMm = 3;
  std::array<std::vector<int>, 2> blocks;
  for (const int sweep : { transversal, longitudinal })
  {
    const Pace & pace = stacks.paces[sweep];
    const auto count = static_cast<int>(pace.shares.size());
    const long framesInBlockMm = std::lround(blockMm * stacks.scale * count / pace.lengthMm);
    const int perBlock = std::clamp<int>(framesInBlockMm, 1, std::max(1, count / folds));
    for (int position = 0; position < count; ++position)
    {
      blocks[sweep].push_back(position / perBlock);
    }
  }
  const auto foldOf = [&](std::size_t i, std::size_t j)
  { return (blocks[transversal][i] + blocks[longitudinal][j]) % folds; };

  CrossingFit fit(stacks, middle, solver.GetLayout());
  ParallelFor(folds,
              [&](std::size_t fold)
              {
                const auto counts = [&](std::size_t i, std::size_t j)
                { return foldOf(i, j) != static_cast<int>(fold); };
                JointSolver without = solver;
                without.Descend(middle, { stepsOfRefit, counts });
                const auto scores = CrossingFit(stacks, middle, without.GetLayout()).scores;
                for (Eigen::Index line = 0; line < scores.size(); ++line)
                {
                  if (!counts(line % scores.rows(), line / scores.rows()))
                  {
                    fit.scores(line) = scores(line);
                  }
                }
              });
  return { std::tanh(fit.MeanScore()) };
}

void WeighRivals(std::span<const Contender> contenders, const Stacks & stacks, Solution & solution)
{
  // A rival is a mirror image if it runs another way, fits very well too, and has about the same lengths.
  constexpr double symmetricAgreement = 0.9;
  constexpr double sameLengthShare = 0.1;
  constexpr double clearLead = 0.05; // as a share of the log-likelihood; with less, the direction is unsure
  const Contender & best = contenders[0];
  const auto lengthsMm = LengthsOf(stacks, best.solver.GetLayout());
  for (const Contender & rival : contenders.subspan(1))
  {
    const double lead = 1 - rival.nats / std::max(best.nats, 1e-9);
    const auto rivalLengthsMm = LengthsOf(stacks, rival.solver.GetLayout());
    const auto ways = RunsBackwards(rival.solver.GetLayout());
    const auto ownWays = RunsBackwards(best.solver.GetLayout());
    const auto isAsLong = [&](int sweep)
    { return std::abs(rivalLengthsMm[sweep] / lengthsMm[sweep] - 1) < sameLengthShare; };
    const bool mirrorImage =
      ways != ownWays && rival.agreement > symmetricAgreement && isAsLong(transversal) && isAsLong(longitudinal);
    for (const int sweep : { transversal, longitudinal })
    {
      if (mirrorImage && ways[sweep] != ownWays[sweep] && lead < clearLead)
      {
        solution.directionUnsure[sweep] = true;
      }
    }
    if (!mirrorImage)
    {
      solution.evidence->lead = std::min(solution.evidence->lead, best.nats - rival.nats);
    }
  }
}
} // namespace sono
