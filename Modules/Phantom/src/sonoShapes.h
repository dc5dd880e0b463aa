#pragma once

#include "sonoScene.h"

namespace sono
{
/** From 1 at 0 to 0 at 1, without a kink. */
inline double Bell(double x)
{
  return std::abs(x) < 1 ? (1 - x * x) * (1 - x * x) : 0;
}

/** Random values from -1 to 1 at whole coordinates, and smooth between them. */
float LatticeNoise(std::uint64_t seed, const Eigen::Array3d & point);

/** To first order, for a point that is given in units of the half axes: its excess radius over the slope of that. */
double DistanceFromEllipse(const Vector2 & scaled, const Vector2 & halfMm);

Shape BoxShape(const Box & box);
Shape SphereShape(const Sphere & sphere);
Shape CapsuleShape(const Segment & axis, double radiusMm);
Shape Union(std::vector<Shape> shapes);
Shape Grown(Shape shape, double byMm);

/** Everything below a gently waving level. */
Shape LayerShape(double depthMm, double waveMm, std::uint64_t seed);

/** A strand along z. Its section is an ellipse of these half axes, turned, and out of true by the share `raggedness`.
 */
Shape StrandShape(const Vector2 & halfMm, double turnRadians, double raggedness, std::uint64_t seed);

/** Patches of about this size everywhere. They fill half of space at the level 0, all at -1 and none at 1. */
Shape FlakesShape(const Vector3 & sizeMm, double level, std::uint64_t seed);

/** A circular arc, by the length along it. */
struct Arc
{
  Vector3 start;
  Vector3 tangent; // at the start
  Vector3 inward;  // likewise, towards the centre
  double curvature = 0;

  /** The columns are the tangent, the inward normal and their cross product; the translation is the point. */
  Pose FrameAt(double lengthMm) const;

  /** The length to the section that holds the point, and the point's place in that section. */
  Vector3 Locate(const Vector3 & point) const;
};

/** Its sections across the arc are circles, which may lie off the arc. It is round at the start, and does not end. */
struct Tube
{
  struct Section
  {
    double radiusMm;
    Vector2 offsetMm = Vector2::Zero(); // along the arc's inward normal and its third axis
  };

  Arc arc;
  std::function<Section(double)> sectionAt;

  Vector3 CentreAt(double lengthMm) const;
  double operator()(const Vector3 & point) const;
};

/** Exact within 0.8 mm of the surface, up to the interpolation in a grid of about 0.2 mm. The mesh must be closed. */
Shape MeshShape(const Mesh & mesh);
} // namespace sono
