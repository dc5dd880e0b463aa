#pragma once

#include "sonoGeometry.h"

namespace sono
{
/** Corners in their order. The last is joined to the first, unless it is said to be open. */
using Polygon = std::vector<Vector2>;

/** The way to each corner, and last the whole perimeter. */
std::vector<double> WaysAround(const Polygon & polygon);
inline double PerimeterOf(const Polygon & polygon)
{
  return WaysAround(polygon).back();
}

/** Above 0 if it runs from x towards y. */
double SignedArea(const Polygon & polygon);
inline double AreaOf(const Polygon & polygon)
{
  return std::abs(SignedArea(polygon));
}
/** Of the circle with its area. */
inline double DiameterOf(const Polygon & polygon)
{
  return 2 * std::sqrt(AreaOf(polygon) / std::numbers::pi);
}
Vector2 CentroidOf(const Polygon & polygon);
/** 4 pi area / perimeter^2: 1 for a circle. */
double CircularityOf(const Polygon & polygon);
bool CrossesItself(const Polygon & polygon, bool open = false);

struct NearestPoint
{
  Vector2 point;
  std::size_t edge;
  double signedDistance; // below 0 inside
};
NearestPoint NearestOn(const Polygon & polygon, const Vector2 & point);

/** Where a line crosses it, in lengths of `direction` from the point, ascending. */
std::vector<double> CrossingsOf(const Polygon & polygon, const Vector2 & point, const Vector2 & direction);

/** Corners at even distances along it. */
Polygon EvenlySpaced(const Polygon & polygon, std::size_t count);
/** A cubic curve through the corners (centripetal Catmull-Rom), with this many points for each edge. */
Polygon CurveThrough(const Polygon & polygon, int pointsPerEdge, bool open = false);
/** Four points are the ends of its axes; more are fitted. Nothing if they make no ellipse. */
std::optional<Polygon> EllipseThrough(const Polygon & points, std::size_t count);
/** The outline of several polygons as seen from their common centre. */
Polygon OutlineAround(std::span<const Polygon> polygons, std::size_t count);

inline Vector2 DirectionAt(double turns)
{
  return { std::cos(2 * std::numbers::pi * turns), std::sin(2 * std::numbers::pi * turns) };
}
} // namespace sono
