#pragma once

#include "sonoGeometry.h"
#include "sonoPlane.h"

#include <cstdint>
#include <memory>

namespace sono
{
struct Rectangle
{
  int column = 0;
  int row = 0;
  int columns = 0;
  int rows = 0;

  bool Empty() const { return columns <= 0 || rows <= 0; }
  Rectangle Intersection(const Rectangle & other) const;

  /** The centres of the four corner pixels, as (column, row, 0). */
  std::array<Vector3, 4> Corners() const;
  Vector3 Centre() const;
  bool operator==(const Rectangle &) const = default;
};

/** Of the pixels from the box's least corner to its greatest. */
Rectangle RectangleOf(const Eigen::AlignedBox2i & box);

/** The image area of a convex or phased probe, in pixels. Angles count from the rows' direction, towards the columns'.
 */
struct Fan
{
  Vector2 apex = Vector2::Zero();
  double fromDeg = 0;
  double toDeg = 0;
  double innerRadius = 0;
  double outerRadius = 0;

  Vector2 PointAt(double angleDeg, double radius) const;
};

/** How much each pixel counts: 0 not at all, `fullWeight` wholly. */
using PixelWeights = Raster<std::uint8_t>;
constexpr std::uint8_t fullWeight = 255;

/** Zeroes the weights outside the fan. Its edges are inside. */
void ClipToFan(PixelWeights & weights, const Fan & fan);

/** The smallest rectangle around the pixels that count. */
Rectangle BoundsOf(const PixelWeights & weights);

/** The pixels of a frame that are ultrasound: those inside the bounds whose weight is above 0. */
struct PixelMask
{
  Rectangle bounds;
  std::shared_ptr<const PixelWeights> weights = nullptr; // of the whole frame; without them, all are full

  bool Contains(int column, int row) const
  {
    return column >= bounds.column && column < bounds.column + bounds.columns && row >= bounds.row &&
           row < bounds.row + bounds.rows && (!weights || (*weights)(column, row) > 0);
  }
};

/** With NaN outside the mask. */
Plane WithinMask(Plane plane, const PixelMask & mask);
} // namespace sono
