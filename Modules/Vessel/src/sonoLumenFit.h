#pragma once

#include "sonoArteryImages.h"

namespace sono
{
/** A contour as its distance from a centre in even directions. */
struct RadialContour
{
  static constexpr int rays = 48;
  using Radii = Eigen::Array<double, rays, 1>;

  Vector2 centreMm;
  Radii radiiMm;
  double confidence = 0;

  static RadialContour Circle(const Vector2 & centreMm, double radiusMm)
  {
    return { centreMm, Radii::Constant(radiusMm) };
  }
  static RadialContour Of(const Polygon & polygon);
  static const Vector2 & Direction(int ray);

  double RadiusMm() const { return radiiMm.mean(); }
  /** The cosine and sine of twice the angle, as shares of the radius. */
  Vector2 Elongation() const;
  /** Along the ray through the place; below 0 inside. */
  double Beyond(const Vector2 & placeMm) const;
  Polygon Corners() const;
};

/** Moves a contour onto the first edge around the dark region that it lies on. Where the wall fades, or opens into
 * `other`, it goes on as round as it can. */
RadialContour FitLumen(const ArteryImages & images, std::size_t image, RadialContour lumen,
                       const RadialContour * other = nullptr);
} // namespace sono
