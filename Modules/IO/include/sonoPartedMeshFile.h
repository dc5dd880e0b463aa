#pragma once

#include "sonoFiles.h"
#include "sonoPartedMesh.h"

namespace sono
{
/** Throws unless the extension is .stl, .vtp or .msh. */
void RequirePartedMeshFormat(const Path & path);

/** Binary STL holds no names, so they go into this text STL beside it, with a solid for each part. */
Path NamedPartsBeside(const Path & stl);

/** Parts are numbered from 1. VTP has the numbers as VMTK and SimVascular name them; Gmsh's format has the names too.
 */
void WritePartedMesh(const PartedMesh & surface, const Path & path);
} // namespace sono
