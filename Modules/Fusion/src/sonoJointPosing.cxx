#include "sonoCrossingFit.h"
#include "sonoEvidence.h"
#include "sonoPoseUncertainty.h"

namespace sono
{
namespace
{
/** After a small change, such as one frame moved or left out. */
constexpr int stepsToResettle = 3;

/** One at a time, and a third of the frames at most. */
void LeaveOutMisfits(JointSolver & solver, const Stacks & stacks, const Crossings & middle)
{
  for (std::size_t left = solver.GetLayout().size() / 3; left > 0; --left)
  {
    const Layout & layout = solver.GetLayout();
    const auto misfit = CrossingFit(stacks, middle, layout).Misfit(layout);
    if (!misfit || UsedFrames(layout, layout[*misfit].sweep).size() <= OrthogonalPosingFilter::fewestFrames)
    {
      return;
    }
    solver.LeaveOut(*misfit);
    solver.Descend(middle, { stepsToResettle });
  }
}

/** Where the tissue shows little, speckle makes many shallow minima, and a search ends in the deepest rather than the
 *  true one. A coarse smoothing levels them, so the frames go where the anatomy and the hand put them. */
void ShakeOffSpeckle(JointSolver & solver, const Crossings & coarse, const Crossings & middle)
{
  constexpr int steps = 5;
  solver.Descend(coarse, { steps });
  solver.Descend(middle, { steps });
}

/** A fit at the finest smoothing follows the speckle, and a smoother one misses detail. They err differently, so their
 *  mean is better than either. The smoother one weighs as much as the views fail to be alike. */
Layout WithSmootherFitMixedIn(const JointSolver & fine, const Crossings & coarse, const Crossings & middle,
                              double likeness)
{
  JointSolver smoother = fine;
  smoother.HoldAngle(fine.GetArrangement().angle);
  ShakeOffSpeckle(smoother, coarse, middle);
  Layout layout = fine.GetLayout();
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    layout[index] = layout[index].Stepped((1 - likeness) * StepBetween(layout[index], smoother.GetLayout()[index]));
  }
  return layout;
}

/** Holds the angle where it is given, or where the probe's path does not tell it from a right one. */
CrossingAngle SettleAngle(JointSolver & solver, const Stacks & stacks, std::optional<double> givenDeg)
{
  constexpr double significant = 2; // standard deviations
  const Eigen::Index unknown = solver.GetArrangement().AngleUnknown();
  CrossingAngle angle{ .estimateDeg = Degrees(solver.GetArrangement().angle),
                       .uncertaintyDeg = Degrees(std::sqrt(solver.Covariance()(unknown, unknown))) };
  const bool bySpeckle = stacks.paces[transversal].bySpeckle || stacks.paces[longitudinal].bySpeckle;
  if (!bySpeckle && solver.GetArrangement().Leans())
  {
    // On simulated necks, the angle from the crossings of leaning stills is off by about this much.
    constexpr double biasOfLeaningDeg = 2;
    angle.uncertaintyDeg = std::hypot(angle.uncertaintyDeg, biasOfLeaningDeg);
  }
  const bool oblique = std::abs(angle.estimateDeg - 90) > significant * angle.uncertaintyDeg;
  if (givenDeg)
  {
    // A user may give 70 degrees for 110, so the probe's path decides the side if it can.
    const bool otherSide = oblique && (angle.estimateDeg - 90) * (*givenDeg - 90) < 0;
    angle.source = AngleSource::Given;
    solver.HoldAngle(Radians(otherSide ? 180 - *givenDeg : *givenDeg));
  }
  else if (bySpeckle)
  {
    angle.source = AngleSource::Speckle;
  }
  else if (oblique)
  {
    angle.source = AngleSource::Path;
  }
  else
  {
    solver.HoldAngle(Radians(90));
  }
  return angle;
}
} // namespace

Solution SolveJointly(const Stacks & stacks, const Crossings & middle, const Crossings & finest,
                      std::optional<double> angleDeg, const Progress & progress)
{
  const Crossings coarse(stacks, Crossings::Coarse);
  const auto contenders = HoldContest(stacks, coarse, middle, PartOf(progress, 0, 0.8));
  JointSolver best = contenders[0].solver;
  auto doubts = best.Reseat(middle, std::tanh(contenders[0].score));
  // Both searches may have found the same rival place, so the larger doubt counts.
  const RivalDoubts & ofContest = contenders[0].doubts;
  for (std::size_t index = 0; index < ofContest.ofFramesMm.size(); ++index)
  {
    doubts.ofRivalsMm[index] = std::max(doubts.ofRivalsMm[index], ofContest.ofFramesMm[index]);
  }
  best.Descend(middle, { stepsToResettle });
  LeaveOutMisfits(best, stacks, middle);
  Solution solution{ .layout = {},
                     .edgeDoubtsMm = doubts.ofEdgeMm,
                     .noise = best.GetNoise(),
                     .evidence = CrossValidate(best, stacks, middle) };
  WeighRivals(contenders, stacks, solution);

  const auto polish = [&]
  {
    // The poses and the prior on the hand depend on each other, so they are estimated in turns.
    constexpr int rounds = 2;
    for (int round = 0; round < rounds; ++round)
    {
      best.Descend(finest, { stepsToResettle });
      best.LearnHand();
    }
    best.Descend(finest, { stepsToResettle });
  };
  ShakeOffSpeckle(best, coarse, middle);
  polish();
  solution.angle = SettleAngle(best, stacks, angleDeg);
  polish();
  solution.angle.degrees = Degrees(best.GetArrangement().angle);

  Evidence & evidence = *solution.evidence;
  constexpr double leastReliability = 0.1; // only keeps the covariance finite; such a solution is refused
  const double reliability = std::max(evidence.likeness, leastReliability);
  solution.layout = WithSmootherFitMixedIn(best, coarse, middle, reliability);
  const Eigen::MatrixXd covariance = best.Covariance(reliability);
  solution.uncertaintyMm = UncertaintiesOf(stacks, best.GetArrangement(), covariance);
  for (std::size_t index = 0; index < solution.layout.size(); ++index)
  {
    if (auto & uncertaintyMm = solution.uncertaintyMm[index])
    {
      uncertaintyMm = std::hypot(*uncertaintyMm, doubts.ofRivalsMm[index], doubts.ofEdgeMm[index]);
    }
  }
  for (const int sweep : { transversal, longitudinal })
  {
    evidence.lengthUncertainties[sweep] =
      std::hypot(LengthUncertaintyOf(stacks, best.GetArrangement(), covariance, sweep), ofContest.ofLengths[sweep]);
  }
  return solution;
}
} // namespace sono
