#include "sonoStylusCalibration.h"
#include "sonoError.h"
#include "sonoLeastSquares.h"
#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** Along the principal axes, the least first. */
Vector3 SpreadsOf(std::span<const Vector3> points)
{
  const Eigen::Map<const Eigen::Matrix3Xd> matrix(points[0].data(), 3, std::ssize(points));
  const Eigen::Matrix3Xd centred = matrix.colwise() - matrix.rowwise().mean();
  return Eigen::SelfAdjointEigenSolver<Matrix3>(centred * centred.transpose() / static_cast<double>(points.size()))
    .eigenvalues()
    .cwiseMax(0)
    .cwiseSqrt();
}
} // namespace

PivotCalibration CalibratePivot(const PoseTrack & stylus)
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

std::vector<Vector3> FindTouches(const PoseTrack & tip)
{
  constexpr double stillMm = 1.5, leastS = 1, samePlaceMm = 4;
  std::vector<Vector3> touches;
  Vector3 sum = Vector3::Zero();
  double count = 0, startS = 0, endS = 0;
  const auto finish = [&]
  {
    if (endS - startS >= leastS && (touches.empty() || (touches.back() - sum / count).norm() > samePlaceMm))
    {
      touches.emplace_back(sum / count);
    }
  };
  for (std::size_t i = 0; i < tip.samples.size(); ++i)
  {
    if (tip.samples[i].status != ToolStatus::Ok || std::isnan(tip.timesS[i]))
    {
      continue;
    }
    const Vector3 point = tip.samples[i].pose.translation();
    if (count == 0 || (point - sum / count).norm() > stillMm)
    {
      finish();
      sum.setZero();
      count = 0;
      startS = tip.timesS[i];
    }
    sum += point;
    ++count;
    endS = tip.timesS[i];
  }
  finish();
  return touches;
}

LandmarkRegistration RegisterLandmarks(std::span<const Vector3> inPhantom, std::span<const Vector3> touched)
{
  if (inPhantom.size() != touched.size() || touched.size() < 3)
  {
    throw Error("There are {} touched points for {} landmarks. Touch each of 3 or more once, in their order, and rest "
                "on it for 2 s.",
                touched.size(), inPhantom.size());
  }
  if (const Vector3 spreadsMm = SpreadsOf(inPhantom); spreadsMm[1] <= 0.03 * spreadsMm[2])
  {
    throw Error("The landmarks lie on a line, which does not determine the turn about it.");
  }
  LandmarkRegistration found{ BestRigid(inPhantom, touched) };
  for (std::size_t i = 0; i < touched.size(); ++i)
  {
    found.residualsMm.push_back((found.phantomToReference * inPhantom[i] - touched[i]).norm());
  }
  if (const auto worst = std::ranges::max_element(found.residualsMm); *worst > 5)
  {
    throw Error("The points do not fit the landmarks: number {} is {:.1f} mm off. Check their order, and the stylus's "
                "calibration.",
                worst - found.residualsMm.begin() + 1, *worst);
  }
  return found;
}
} // namespace sono
