#include "sonoPathFile.h"

#include "sonoError.h"
#include "sonoMeshFile.h"

namespace sono
{
PathTable ReadPath(const Path & path)
{
  if (ExtensionOf(path) != ".vtp" && ExtensionOf(path) != ".vtk")
  {
    return ParsePathTable(path.string(), ReadText(path));
  }
  const auto lines = ReadLines(path);
  PathTable read{ .points = std::ranges::max(lines, {}, &std::vector<Vector3>::size) };
  if (lines.size() > 1)
  {
    read.warnings.push_back(
      fmt::format("{} has {} lines. The one with the most points is the path.", path.string(), lines.size()));
  }
  return read;
}
} // namespace sono
