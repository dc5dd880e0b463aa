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

  // The bends are judged against a rigid fit that has not seen the left-out tissue either.
  const Eigen::VectorXd fittedShifts = shifts = WithoutUncertainPart(comparison, rigid, shifts);
  refined.rigid = JudgeAndFinish(passes, comparison, rigid, shifts);
  const bool isShifted = refined.rigid->agreement.isBetter;
  progress(0.7);

  // A tracker may be better than it is said to be. Bends that are too free then follow its jitter where the passes
  // overlap, and swing the rest of each frame out. What is left over is along one axis of three.
  constexpr double mostAccuracies = 3;
  const auto start = rigid.With(isShifted ? fittedShifts : rigid.Unchanged());
  const double usualMm =
    std::clamp(std::sqrt(3.0) * LeftOverMm(comparison, start), trackerAccuracyMm / 100, trackerAccuracyMm);
  const PoseModel bent = BentPasses(passes, start, usualMm, mostAccuracies * trackerAccuracyMm);
  Eigen::VectorXd bends = FitPoses(comparison, bent, bent.Unchanged(), IsForFitting);
  refined.smooth = JudgeAndFinish(passes, comparison, bent, bends);

  const bool isBent = refined.smooth->agreement.isBetter;
  const auto poseOf = isBent ? bent.With(bends) : rigid.With(WithoutUncertainPart(comparison, rigid, shifts));
  for (const Pass & pass : passes.All())
  {
    for (const PassFrame & frame :
         (isBent || isShifted) && !pass.partners.empty() ? pass.frames : std::span<const PassFrame>())
    {
      refined.sweeps[frame.sweep]->frames[frame.number].imageToWorld = poseOf(frame);
    }
  }
  progress(1);
  return refined;
}
} // namespace sono
