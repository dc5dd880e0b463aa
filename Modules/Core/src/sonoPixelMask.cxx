#include "sonoPixelMask.h"

namespace sono
{
Rectangle Rectangle::Intersection(const Rectangle & other) const
{
  const int left = std::max(column, other.column);
  const int top = std::max(row, other.row);
  return { left, top, std::max(0, std::min(column + columns, other.column + other.columns) - left),
           std::max(0, std::min(row + rows, other.row + other.rows) - top) };
}

std::array<Vector3, 4> Rectangle::Corners() const
{
  const int right = column + columns - 1;
  const int bottom = row + rows - 1;
  return { Vector3(column, row, 0), Vector3(right, row, 0), Vector3(column, bottom, 0), Vector3(right, bottom, 0) };
}

Vector3 Rectangle::Centre() const
{
  return { column + (columns - 1) / 2.0, row + (rows - 1) / 2.0, 0 };
}

Vector2 Fan::PointAt(double angleDeg, double radius) const
{
  return apex + radius * Vector2(std::sin(Radians(angleDeg)), std::cos(Radians(angleDeg)));
}

void ClipToFan(PixelWeights & weights, const Fan & fan)
{
  constexpr double slack = 1e-6;
  const Vector2 middle = fan.PointAt((fan.fromDeg + fan.toDeg) / 2, 1) - fan.apex;
  const double leastCosine = std::cos(Radians(std::min(std::abs(fan.toDeg - fan.fromDeg) / 2, 180.0)));
  for (int row = 0; row < weights.rows; ++row)
  {
    for (int column = 0; column < weights.columns; ++column)
    {
      const Vector2 offset = Vector2(column, row) - fan.apex;
      const double radius = offset.norm();
      if (radius < fan.innerRadius - slack || radius > fan.outerRadius + slack ||
          offset.dot(middle) < leastCosine * radius - slack)
      {
        weights(column, row) = 0;
      }
    }
  }
}

Rectangle BoundsOf(const PixelWeights & weights)
{
  Eigen::AlignedBox2i box;
  for (int row = 0; row < weights.rows; ++row)
  {
    for (int column = 0; column < weights.columns; ++column)
    {
      if (weights(column, row) > 0)
      {
        box.extend(Eigen::Vector2i(column, row));
      }
    }
  }
  return RectangleOf(box);
}

Rectangle RectangleOf(const Eigen::AlignedBox2i & box)
{
  return box.isEmpty() ? Rectangle{}
                       : Rectangle{ box.min().x(), box.min().y(), box.sizes().x() + 1, box.sizes().y() + 1 };
}

Plane WithinMask(Plane plane, const PixelMask & mask)
{
  for (int row = 0; row < plane.rows; ++row)
  {
    for (int column = 0; column < plane.columns; ++column)
    {
      plane(column, row) = mask.Contains(column, row) ? plane(column, row) : NAN;
    }
  }
  return plane;
}
} // namespace sono
