#pragma once

#include "sonoFiles.h"
#include "sonoPartedMesh.h"

namespace sono
{
/** Throws unless the extension is .stl, .vtp or .msh. */
void RequirePartedMeshFormat(const Path & path);

/** The second file that is written: beside a binary STL, which holds no names, a text one with a solid for each part,
 *  and beside a mesh for Gmsh, the script that fills it. */
std::optional<Path> CompanionOfPartedMesh(const Path & path);

/** Parts are numbered from 1. VTP has the numbers as VMTK and SimVascular name them; Gmsh's format has the names too.
 */
void WritePartedMesh(const PartedMesh & surface, const Path & path);
} // namespace sono
