#pragma once

#include "sonoMesh.h"

namespace sono
{
/** A surface whose triangles belong to named parts, as the wall, the inlet and the outlets of a flow model. */
struct PartedMesh
{
  Mesh mesh;
  std::vector<int> parts = {};         // for each triangle, an index into the names
  std::vector<std::string> names = {}; // of letters, digits and underscores
};
} // namespace sono
