#pragma once

#include "sonoMesh.h"

namespace sono
{
double SmallestAngleDeg(const Vector3 & a, const Vector3 & b, const Vector3 & c);

/** How many pieces the surface has that share no point. */
std::size_t CountPieces(const Mesh & mesh);

/** A place where an edge passes through a triangle with which it shares no point, if there is one. */
std::optional<Vector3> FindSelfCrossing(const Mesh & mesh);
} // namespace sono
