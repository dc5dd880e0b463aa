#pragma once

#include "sonoMesh.h"

namespace sono
{
double SmallestAngleDeg(const Vector3 & a, const Vector3 & b, const Vector3 & c);

/** How many pieces the surface has that share no point. */
std::size_t CountPieces(const Mesh & mesh);

/** Of a closed surface in one piece that uses all its points: 0 for a ball, 1 for a ring. It follows from Euler's
 * formula. */
inline std::ptrdiff_t CountHandles(const Mesh & mesh)
{
  return (std::ssize(mesh.triangles) + 4 - 2 * std::ssize(mesh.points)) / 4;
}

/** A place where an edge passes through a triangle with which it shares no point, if there is one. */
std::optional<Vector3> FindSelfCrossing(const Mesh & mesh);
} // namespace sono
