#include "sonoCoarseToFine.h"
#include "sonoError.h"

namespace sono
{
RefinedPoses RefinePoses(SweepSpan sweeps, double trackerAccuracyMm, const Progress & progress)
{
  RequirePositive(trackerAccuracyMm, "`trackerAccuracyMm`");
  RefinedPoses refined;
  std::ranges::transform(sweeps, std::back_inserter(refined.sweeps), &Sweep::Copy);
  const Passes passes(sweeps, Passes::AnySweeps);
  if (!passes.AnyOverlap())
  {
    return refined;
  }
  const PassImages images(passes, finestPixelShare * passes.SizeMm());
  const PoseModel rigid = RigidPasses(passes);
  const auto search = [&](const PassComparison & coarsest) { return SearchRigidStart(passes, coarsest, rigid); };
  auto [shifts, comparison] = FitCoarseToFine(passes, images, rigid, search, PartOf(progress, 0, 0.6));
  shifts = WithoutUncertainPart(comparison, rigid, shifts);

  // The bends are judged against a rigid fit that has not seen the left-out tissue either.
  const Eigen::VectorXd fittedShifts = shifts;
  refined.rigid = JudgeAndFinish(passes, comparison, rigid, shifts);
  const bool isShifted = refined.rigid->agreement.isBetter;
  progress(0.7);

  // The prior on the bends follows the misfit that is left, since a tracker may be better than it is said to be. Bends
  // that are too free would follow its jitter where the passes overlap, and swing the rest of each frame out.
  constexpr double mostAccuracies = 3;                 // an error beyond three times the RMS is not the tracker's
  const double leastUsualMm = trackerAccuracyMm / 100; // keeps the prior invertible
  const auto start = rigid.With(isShifted ? fittedShifts : rigid.Unchanged());
  const double leftOverMm = std::sqrt(3.0) * LeftOverMm(comparison, start); // from one axis to all three
  const double usualMm = std::clamp(leftOverMm, leastUsualMm, trackerAccuracyMm);
  const PoseModel bent = BentPasses(passes, start, usualMm, mostAccuracies * trackerAccuracyMm);
  Eigen::VectorXd bends = FitPoses(comparison, bent, bent.Unchanged(), IsForFitting);
  refined.smooth = JudgeAndFinish(passes, comparison, bent, bends);

  const bool isBent = refined.smooth->agreement.isBetter;
  const auto poseOf = isBent ? bent.With(bends) : rigid.With(WithoutUncertainPart(comparison, rigid, shifts));
  for (const Pass & pass : passes.All())
  {
    if (pass.partners.empty() || !(isBent || isShifted))
    {
      continue;
    }
    for (const PassFrame & frame : pass.frames)
    {
      refined.sweeps[frame.sweep]->frames[frame.number].imageToWorld = poseOf(frame);
    }
  }
  progress(1);
  return refined;
}
} // namespace sono
