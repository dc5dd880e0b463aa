#include "sonoStylusCalibration.h"
#include "sonoError.h"
#include "sonoLeastSquares.h"

namespace sono
{
PivotCalibration FitPivot(const PoseTrack & stylus)
{
  std::vector<Pose> poses;
  for (const auto & [pose, status] : stylus.samples)
  {
    if (status == ToolStatus::Ok && !FindDefect(pose))
    {
      poses.push_back(pose);
    }
  }
  if (poses.size() < 10)
  {
    throw Error("The stylus has {} valid poses, and 10 are needed.", poses.size());
  }

  PivotCalibration found;
  std::vector<double> distancesMm(poses.size());
  double limitMm = INFINITY;
  double leverage = 0;
  for (int round = 0; round < 12; ++round)
  {
    // rotation * tip - pivot = -position
    Eigen::MatrixXd system(3 * poses.size(), 6);
    Eigen::VectorXd wanted(system.rows());
    for (std::size_t i = 0; i < poses.size(); ++i)
    {
      const double weight = std::sqrt(Biweight(distancesMm[i], limitMm));
      system.middleRows<3>(3 * i) << weight * poses[i].linear(), -weight * Matrix3::Identity();
      wanted.segment<3>(3 * i) = -weight * poses[i].translation();
    }
    const Eigen::MatrixXd covariance = CovarianceOf(system);
    const Eigen::VectorXd solution = covariance * (system.transpose() * wanted);
    found = { solution.head<3>(), solution.tail<3>() };
    leverage = std::sqrt(covariance.trace() / 2 * static_cast<double>(poses.size()));
    std::ranges::transform(poses, distancesMm.begin(),
                           [&](const Pose & pose) { return (pose * found.tipMm - found.pivotMm).norm(); });
    limitMm = 0.01 + 4 * Median(distancesMm);
  }
  // The leverage is about one over the swivel's RMS angle about the axis that has least of it.
  if (!(leverage < 1 / Radians(3)))
  {
    throw Error(
      "This motion does not determine the tip. Swivel the stylus by 20 degrees or more, both forwards and sideways.");
  }
  found.outliers = std::erase_if(distancesMm, [&](double distanceMm) { return distanceMm >= limitMm; });
  found.posesUsed = distancesMm.size();
  found.residualMm = Summarise(distancesMm);
  if (found.residualMm.rms > 3)
  {
    throw Error("No point of the stylus stays in place: the best one moves by {:.1f} mm RMS. Keep its tip in a divot.",
                found.residualMm.rms);
  }
  return found;
}

} // namespace sono
