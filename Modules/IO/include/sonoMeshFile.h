#pragma once

#include "sonoFiles.h"
#include "sonoMesh.h"

namespace sono
{
/** Reads STL, PLY, OBJ, VTP or VTK. Points that coincide are joined, and polygons are cut into triangles. */
Mesh ReadMesh(const Path & path);

/** Writes binary STL, PLY or VTP. */
void WriteMesh(const Mesh & mesh, const Path & path);
} // namespace sono
