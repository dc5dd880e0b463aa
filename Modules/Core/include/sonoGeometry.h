#pragma once

#include <Eigen/Geometry>

#include <array>
#include <numbers>
#include <optional>
#include <span>
#include <string>

namespace sono
{
using Vector2 = Eigen::Vector2d;
using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;
using Box = Eigen::AlignedBox3d;

/** An affine map. A frame's pose takes (column, row, 0) to world millimetres, so it is not rigid. */
using Pose = Eigen::Affine3d;

constexpr double Radians(double degrees)
{
  return degrees * std::numbers::pi / 180;
}

constexpr double Degrees(double radians)
{
  return radians * 180 / std::numbers::pi;
}

/** Sixteen numbers, row by row. */
std::optional<Pose> ParseMatrix(std::string_view text);

/** With as many digits as it takes to read the same numbers back. */
std::string FormatMatrix(const Pose & pose);

/** What makes a matrix unusable, as "is singular", or nothing. With `imagePlane`, the third column does not matter. */
std::optional<std::string_view> FindDefect(const Pose & pose, bool imagePlane = false);

/** The unit vector along columns x rows. */
Vector3 NormalOf(const Pose & imageToWorld);
Vector2 PixelSizeMm(const Pose & imageToWorld);

/** The same image plane, with the normal at the mean pixel size as its third column, so that it can be inverted. */
Pose WithNormalColumn(Pose imageToWorld);

/** Turns about the vector, by its length in radians. */
Matrix3 RotationBy(const Vector3 & radians);

Pose Rigid(const Vector3 & radians, const Vector3 & shiftMm);

/** The rigid transform, without mirroring, that takes the first points closest to the second. */
Pose BestRigid(std::span<const Vector3> from, std::span<const Vector3> to);

/** The rotation closest to a matrix. */
Matrix3 NearestRotation(const Matrix3 & matrix);

/** Turns along the shortest arc; the position and any scale change linearly. */
Pose Interpolate(const Pose & from, const Pose & to, double share);
} // namespace sono
