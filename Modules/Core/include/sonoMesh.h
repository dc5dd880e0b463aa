#pragma once

#include "sonoGeometry.h"

#include <vector>

namespace sono
{
/** Triangles in world millimetres, anticlockwise as seen from outside. */
struct Mesh
{
  std::vector<Vector3> points;
  std::vector<std::array<int, 3>> triangles;

  Box Bounds() const;

  /** Negative if the triangles face inwards. */
  double VolumeMm3() const;

  /** Edges that are not met by exactly one edge in the opposite direction: 0 on a closed, oriented surface. */
  std::size_t OpenEdges() const;
};
} // namespace sono
