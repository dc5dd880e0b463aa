#include "sonoError.h"
#include "sonoFloorLine.h"
#include "sonoLeastSquares.h"
#include "sonoPlaneCalibration.h"
#include "sonoRandom.h"
#include "sonoStatistics.h"
#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
struct FloorView
{
  std::size_t frame;
  Matrix3 sensorToWorld;
  Vector3 direction; // of the line, in the image
};

/** The normal that the lines are most nearly perpendicular to, on the side of `up`. */
Vector3 FloorNormalOf(const std::vector<FloorView> & views, const Matrix3 & imageToSensor, const Vector3 & up)
{
  Matrix3 scatter = Matrix3::Zero();
  for (const auto & view : views)
  {
    const Vector3 line = view.sensorToWorld * imageToSensor * view.direction;
    scatter += line * line.transpose();
  }
  const Vector3 normal = Eigen::SelfAdjointEigenSolver<Matrix3>(scatter).eigenvectors().col(0);
  return normal.dot(up) < 0 ? Vector3(-normal) : normal;
}

/** Refines the rotation in place. The residuals are sines of the lines' angles with the floor. */
LeastSquaresFit FitFloor(const std::vector<FloorView> & views, Matrix3 & imageToSensor, const Vector3 & up)
{
  const Vector3 normal = FloorNormalOf(views, imageToSensor, up);
  const Vector3 across = normal.unitOrthogonal();
  auto fit = FitLeastSquares(
    [&](const Eigen::VectorXd & x)
    {
      const Matrix3 rotation = imageToSensor * RotationBy(x.head<3>());
      const Vector3 tilted = (normal + x[3] * across + x[4] * normal.cross(across)).normalized();
      Eigen::VectorXd sines(views.size());
      std::ranges::transform(views, sines.begin(),
                             [&](const FloorView & view)
                             { return tilted.dot(view.sensorToWorld * (rotation * view.direction)); });
      return sines;
    },
    Eigen::VectorXd::Zero(5));
  imageToSensor = imageToSensor * RotationBy(fit.unknowns.head<3>());
  return fit;
}
} // namespace

OrientationCalibration FitOrientation(const Sweep & video, const PoseTrack & sensor, const Vector2 & pixelSizeMm,
                                      const Vector3 & up, const Progress & progress)
{
  constexpr std::size_t leastFrames = 12;
  std::vector<FloorView> views;
  for (const auto & line : FindFloorLines(video, leastFrames, progress))
  {
    if (const auto & [pose, status] = sensor.samples.at(line.frame); status == ToolStatus::Ok && !FindDefect(pose))
    {
      views.push_back({ line.frame, NearestRotation(pose.linear()),
                        Vector3(pixelSizeMm.x(), line.slope * pixelSizeMm.y(), 0).normalized() });
    }
  }
  if (views.size() < leastFrames)
  {
    throw Error("{}: {} frames have both a line and an orientation, and {} are needed.", video.name, views.size(),
                leastFrames);
  }

  OrientationCalibration found;
  Random random(1);
  double leastMisfit = INFINITY;
  for (int start = 0; start < 40; ++start)
  {
    Matrix3 rotation = RotationBy(2 * random.NormalVector());
    if (const double misfit = FitFloor(views, rotation, up).residuals.norm(); misfit < leastMisfit)
    {
      leastMisfit = misfit;
      found.imageToSensor = rotation;
    }
  }
  auto fit = FitFloor(views, found.imageToSensor, up);
  const double limit = Radians(0.2) + 4 * RobustSpread({ fit.residuals.begin(), fit.residuals.end() });
  std::vector<FloorView> kept;
  std::ranges::copy_if(views, std::back_inserter(kept),
                       [&](const FloorView & view) { return std::abs(fit.residuals[&view - views.data()]) < limit; });
  fit = FitFloor(kept, found.imageToSensor, up);

  const double spread = fit.residuals.norm() / std::sqrt(static_cast<double>(kept.size()) - 5);
  const double leverage =
    std::sqrt(Eigen::SelfAdjointEigenSolver<Matrix3>(fit.covariance.topLeftCorner<3, 3>()).eigenvalues()[2]);
  found.residualDeg = Degrees(spread);
  found.uncertaintyDeg = found.residualDeg * leverage;
  // Noise in the sensor passes for motion, so the leverage must be small however many frames there are.
  if (!(found.uncertaintyDeg < 3 && leverage * std::sqrt(static_cast<double>(kept.size())) < 100))
  {
    throw Error("{}: this motion does not determine the rotation. Roll the probe both ways in its plane, also while it "
                "is tilted, at three or more headings.",
                video.name);
  }
  if (found.residualDeg > 3)
  {
    throw Error("{}: the lines miss a common plane by {:.1f} degrees RMS. Check the latency and the pixel sizes.",
                video.name, found.residualDeg);
  }
  found.floorNormal = FloorNormalOf(kept, found.imageToSensor, up);
  double looksUp = 0;
  for (const auto & view : kept)
  {
    looksUp += found.floorNormal.dot(view.sensorToWorld * found.imageToSensor.col(1));
    found.frames.push_back(view.frame);
  }
  if (std::abs(found.floorNormal.dot(up)) < 0.5)
  {
    throw Error(
      "{}: the floor's normal is {:.2f} in the sensor's world, which is far from up. Say where that is with `up`.",
      video.name, fmt::join(found.floorNormal, ","));
  }
  found.imageToSensor.leftCols<2>() *= looksUp > 0 ? -1 : 1;
  return found;
}
} // namespace sono
