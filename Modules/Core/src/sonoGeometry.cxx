#include "sonoGeometry.h"

#include "sonoText.h"

#include <Eigen/SVD>
#include <fmt/format.h>

namespace sono
{
std::optional<Pose> ParseMatrix(std::string_view text)
{
  const auto numbers = ParseNumbers(text);
  if (!numbers || numbers->size() != 16)
  {
    return std::nullopt;
  }
  Pose pose;
  pose.matrix() = Eigen::Map<const Eigen::Matrix<double, 4, 4, Eigen::RowMajor>>(numbers->data());
  return pose;
}

std::string FormatMatrix(const Pose & pose)
{
  const Eigen::Matrix4d byRows = pose.matrix().transpose();
  return fmt::format("{}", fmt::join(std::span(byRows.data(), 16), " "));
}

std::optional<std::string_view> FindDefect(const Pose & pose, bool imagePlane)
{
  if (!pose.matrix().allFinite())
  {
    return "holds NaN or infinity";
  }
  // The volume that the unit columns span is 1 for any rotation and scale.
  const Vector3 across = pose.linear().col(0).stableNormalized().cross(pose.linear().col(1).stableNormalized());
  const double span = imagePlane ? across.norm() : std::abs(across.dot(pose.linear().col(2).stableNormalized()));
  const Vector2 scales = PixelSizeMm(pose);
  if (!(span > 1e-4 && scales.minCoeff() > 1e-9 && scales.maxCoeff() < 1e9))
  {
    return "is singular";
  }
  if ((pose.matrix().row(3) - Eigen::RowVector4d(0, 0, 0, 1)).norm() > 1e-4)
  {
    return "does not end in the row 0 0 0 1 (is it transposed?)";
  }
  return std::nullopt;
}

Vector3 NormalOf(const Pose & imageToWorld)
{
  return imageToWorld.linear().col(0).cross(imageToWorld.linear().col(1)).normalized();
}

Vector2 PixelSizeMm(const Pose & imageToWorld)
{
  return { imageToWorld.linear().col(0).norm(), imageToWorld.linear().col(1).norm() };
}

Pose WithNormalColumn(Pose imageToWorld)
{
  imageToWorld.linear().col(2) = NormalOf(imageToWorld) * PixelSizeMm(imageToWorld).mean();
  imageToWorld.makeAffine();
  return imageToWorld;
}

Matrix3 RotationBy(const Vector3 & radians)
{
  return Eigen::AngleAxisd(radians.norm(), radians.normalized()).toRotationMatrix();
}

Pose Rigid(const Vector3 & radians, const Vector3 & shiftMm)
{
  Pose pose(RotationBy(radians));
  pose.translation() = shiftMm;
  return pose;
}

Pose BestRigid(std::span<const Vector3> from, std::span<const Vector3> to)
{
  const auto columnsOf = [](std::span<const Vector3> points)
  { return Eigen::Matrix3Xd::Map(points[0].data(), 3, std::ssize(points)); };
  const Vector3 fromCentre = columnsOf(from).rowwise().mean();
  const Vector3 toCentre = columnsOf(to).rowwise().mean();
  Matrix3 covariance = Matrix3::Zero();
  for (std::size_t i = 0; i < from.size(); ++i)
  {
    covariance += (to[i] - toCentre) * (from[i] - fromCentre).transpose();
  }
  Pose pose(NearestRotation(covariance));
  pose.translation() = toCentre - pose.linear() * fromCentre;
  return pose;
}

Matrix3 NearestRotation(const Matrix3 & matrix)
{
  const Eigen::JacobiSVD<Matrix3> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = (svd.matrixU() * svd.matrixV().transpose()).determinant() < 0 ? -1 : 1;
  return svd.matrixU() * Vector3(1, 1, handedness).asDiagonal() * svd.matrixV().transpose();
}

Pose Interpolate(const Pose & from, const Pose & to, double share)
{
  // Only the first two columns fix the rotation, since an image's third may be anything.
  const Matrix3 first = NearestRotation(WithNormalColumn(from).linear());
  const Matrix3 second = NearestRotation(WithNormalColumn(to).linear());
  const Matrix3 stretch = (1 - share) * first.transpose() * from.linear() + share * second.transpose() * to.linear();
  Pose between = Pose::Identity();
  between.linear() = Eigen::Quaterniond(first).slerp(share, Eigen::Quaterniond(second)).toRotationMatrix() * stretch;
  between.translation() = (1 - share) * from.translation() + share * to.translation();
  return between;
}
} // namespace sono
