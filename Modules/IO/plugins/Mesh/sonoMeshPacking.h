#pragma once

#include "sonoMeshFormats.h"

namespace sono
{
/** What went wrong in reading a mesh, or else the mesh. */
struct MeshOrFault
{
  std::string fault = {};
  MeshFormats::Triangles mesh = {};
};

/** As bytes, to pass between two copies of one program. */
std::string Pack(MeshOrFault read);
MeshOrFault Unpack(std::string_view bytes);
} // namespace sono
