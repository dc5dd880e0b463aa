#pragma once

#include "sonoParallel.h"
#include "sonoPartedMesh.h"

namespace sono
{
/** The length that edges should have at a place. */
using EdgeLengthMm = std::function<double(const Vector3 &)>;

struct Remeshed
{
  PartedMesh surface;
  double deviationRmsMm = 0; // from the given surface, at the centres of the triangles that were free to change
  double largestDeviationMm = 0;
};

/** The same closed surface in nearly equilateral triangles, by the isotropic remeshing of Botsch and Kobbelt (2004).
 *  Fixed points and the edges between them stay. The borders between parts must be fixed. */
Remeshed Remesh(const PartedMesh & surface, const std::vector<bool> & isFixed, const EdgeLengthMm & edgeMm,
                const Progress & progress);
} // namespace sono
