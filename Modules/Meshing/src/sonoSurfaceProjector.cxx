#include "sonoSurfaceProjector.h"

#include <algorithm>

namespace sono
{
Vector3 SurfaceProjector::NearestIn(int triangle, const Vector3 & point) const
{
  const auto & corners = m_Surface.CornersOf(triangle);
  const Vector3 normal = m_Surface.AreaVector(corners);
  std::optional<Vector3> onBorder;
  for (int side = 0; side < 3; ++side)
  {
    const Vector3 & from = m_Surface.points[corners[side]];
    const Vector3 along = m_Surface.points[corners[(side + 1) % 3]] - from;
    const bool liesBeyondSide = along.cross(point - from).dot(normal) <= 0;
    if (liesBeyondSide)
    {
      const double share = along.isZero(0) ? 0 : std::clamp(along.dot(point - from) / along.squaredNorm(), 0.0, 1.0);
      const Vector3 onSide = from + share * along;
      if (!onBorder || (onSide - point).squaredNorm() < (*onBorder - point).squaredNorm())
      {
        onBorder = onSide;
      }
    }
  }
  if (onBorder)
  {
    return *onBorder;
  }
  return point - normal * (normal.dot(point - m_Surface.points[corners[0]]) / normal.squaredNorm());
}

Foot SurfaceProjector::Project(const Vector3 & point, int start) const
{
  Foot best{ NearestIn(start, point), start };
  for (int centre = -1; centre != best.triangle;)
  {
    centre = best.triangle;
    for (const int corner : m_Surface.CornersOf(centre))
    {
      for (const int triangle : m_Surface.TrianglesAround(corner))
      {
        const Vector3 foot = triangle == centre ? best.point : NearestIn(triangle, point);
        if ((foot - point).squaredNorm() < (best.point - point).squaredNorm())
        {
          best = { foot, triangle };
        }
      }
    }
  }
  return best;
}
} // namespace sono
