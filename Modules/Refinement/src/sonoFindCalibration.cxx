#include "sonoCoarseToFine.h"
#include "sonoError.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
// A calibration that is less certain than this share of the image is no better than one from a ruler.
constexpr double usefulShare = 1.0 / 40;

double WorstCornerMm(const Passes & passes, const Eigen::MatrixXd & covariance)
{
  const PassFrame & frame = passes.All()[0].frames[0];
  const Pose toWorld = WithNormalColumn(frame.imageToWorld);
  constexpr double step = 1e-3; // millimetres, for derivatives
  double worst = 0;
  for (const Vector3 & corner : passes.Sweeps()[frame.sweep]->mask.bounds.Corners())
  {
    Eigen::Matrix<double, 3, rigidUnknowns> slopes;
    for (int unknown = 0; unknown < rigidUnknowns; ++unknown)
    {
      const Pose nudged = CalibrationChange(passes, step * Eigen::VectorXd::Unit(rigidUnknowns, unknown));
      slopes.col(unknown) = toWorld.linear() * (nudged * corner - corner) / step;
    }
    worst = std::max(worst, (slopes * covariance * slopes.transpose()).trace());
  }
  return std::sqrt(worst);
}

[[noreturn]] void RejectOpenDirection(const Eigen::MatrixXd & covariance, double uncertaintyMm)
{
  // The unknown that has the largest part in the least certain direction. The eigenvalues ascend.
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> directions(covariance);
  Eigen::Index most = 0;
  directions.eigenvectors().col(rigidUnknowns - 1).cwiseAbs().maxCoeff(&most);
  constexpr std::array axes{ "the image's width", "the depth", "the image's normal" };
  throw Error(
    "The sweeps leave the calibration open: its {} {} is uncertain, by {:.1f} mm at a corner. Cross the sweeps, and "
    "lean and roll the probe by 15 degrees or more during each. The object must lie still.",
    most < 3 ? "shift along" : "turn about", axes[most % 3], uncertaintyMm);
}
} // namespace

FoundCalibration FindCalibration(SweepSpan sweeps, const Progress & progress)
{
  constexpr double roundingOfPixelSize = 1e-4; // relative
  for (const Sweep * sweep : sweeps)
  {
    if (!sweep->PosedPixelSizeMm().isApprox(sweeps[0]->PosedPixelSizeMm(), roundingOfPixelSize) ||
        sweep->Format().columns != sweeps[0]->Format().columns)
    {
      throw Error("{} and {} differ in their pixels, so they have no calibration in common.", sweeps[0]->name,
                  sweep->name);
    }
  }
  const Passes passes(sweeps, Passes::AnySweeps);
  if (!passes.AnyOverlap())
  {
    throw Error("With this guess of the calibration, the sweeps do not cross. They must show the same tissue.");
  }
  const PassImages images(passes, finestPixelShare * passes.SizeMm());
  const PoseModel model = WrongCalibration(passes);
  const auto search = [&](const PassComparison & coarsest)
  { return BestStart(coarsest, model, ShiftedStarts(coarsest, model.Unchanged(), 0), IsForFitting); };
  auto [unknowns, comparison] = FitCoarseToFine(passes, images, model, search, progress);
  FoundCalibration found{ JudgeAndFinish(passes, comparison, model, unknowns) };
  if (found.agreement.after < leastSharedCorrelation)
  {
    throw Error(
      "No calibration near the guess makes the sweeps agree: their detail correlates by {:.2f} at best. Check the "
      "guess, the pixel size and the latency, and that the object lay still.",
      found.agreement.after);
  }
  // The tracker's slow errors do not average out. The fit may have absorbed as much of them as it left over, shared
  // among its unknowns.
  const auto errors = ErrorsOfFit(comparison, model, unknowns);
  const Eigen::MatrixXd covariance =
    errors.covariance + errors.leftOverMm * errors.leftOverMm / rigidUnknowns * errors.perShift;
  found.uncertaintyMm = WorstCornerMm(passes, covariance);
  if (!(found.uncertaintyMm < usefulShare * passes.SizeMm()))
  {
    RejectOpenDirection(covariance, found.uncertaintyMm);
  }
  found.uncertaintyMm = std::hypot(found.uncertaintyMm, found.agreement.isBetter ? 0 : found.movedMm);
  found.change = found.agreement.isBetter ? CalibrationChange(passes, unknowns) : Pose::Identity();
  return found;
}
} // namespace sono
