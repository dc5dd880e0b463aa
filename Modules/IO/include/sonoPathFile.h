#pragma once

#include "sonoFiles.h"
#include "sonoGeometry.h"

namespace sono
{
struct PathTable
{
  std::vector<Vector3> points = {};
  std::vector<std::size_t> frames = {}; // at each point, or none
  std::vector<std::string> warnings = {};
};

/** A table with x, y and z and perhaps frame, or the same three columns without a header. */
PathTable ParsePathTable(const std::string & name, std::string text);

/** Such a table, or the longest line of a VTP or VTK file. */
PathTable ReadPath(const Path & path);
} // namespace sono
