#pragma once

#include "sonoMeshFile.h"
#include "sonoText.h"
#include <array>
#include <string>
#include <vector>

namespace sono
{
/** Whether a header or a comment says SPACE=RAS. */
inline bool NamesRasSpace(std::string_view text)
{
  auto tight = ToUpper(text);
  std::erase(tight, ' ');
  return tight.find("SPACE=RAS") != tight.npos;
}

/** What passes between IO and the plug-in that links VTK. The functions return what went wrong, or nothing. */
struct MeshFormats
{
  struct Triangles
  {
    std::vector<std::array<double, 3>> points;
    std::vector<std::array<int, 3>> corners;
    std::vector<std::vector<int>> lines = {};
    MeshValues values = {}; // that were read
  };

  std::string (*read)(const std::string & path, const std::string & extension, Triangles & mesh);
  std::string (*write)(const std::string & path, const std::string & extension, const Triangles & mesh,
                       const MeshValues & values);
  std::string (*readAsStored)(const std::string & path, const std::string & extension, Triangles & mesh);
  void (*decimate)(Triangles & mesh, double shareRemoved);
};
} // namespace sono
