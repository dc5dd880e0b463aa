#include "sonoPartedMeshFile.h"

#include "sonoError.h"
#include "sonoMeshFile.h"

#include <algorithm>

namespace sono
{
namespace
{
template <typename... Values>
void AddLine(std::string & text, fmt::format_string<Values...> format, Values &&... values)
{
  fmt::format_to(std::back_inserter(text), format, std::forward<Values>(values)...);
  text += '\n';
}

/** In single precision, so that these are the points of the binary file. */
std::string StlNumbers(const Vector3 & point)
{
  const Eigen::Vector3f single = point.cast<float>();
  return fmt::format("{} {} {}", single.x(), single.y(), single.z());
}

std::string AsNamedSolids(const PartedMesh & surface)
{
  const auto & points = surface.mesh.points;
  std::string text;
  for (int part = 0; part < std::ssize(surface.names); ++part)
  {
    AddLine(text, "solid {}", surface.names[part]);
    for (std::size_t triangle = 0; triangle < surface.parts.size(); ++triangle)
    {
      if (const auto [a, b, c] = surface.mesh.triangles[triangle]; surface.parts[triangle] == part)
      {
        const Vector3 normal = (points[b] - points[a]).cross(points[c] - points[a]).normalized();
        AddLine(text, "facet normal {}\nouter loop\nvertex {}\nvertex {}\nvertex {}\nendloop\nendfacet",
                StlNumbers(normal), StlNumbers(points[a]), StlNumbers(points[b]), StlNumbers(points[c]));
      }
    }
    AddLine(text, "endsolid {}", surface.names[part]);
  }
  return text;
}

/** MSH 2.2, which more solvers read than its successor. Each part is a surface and a physical group. */
std::string AsGmsh(const PartedMesh & surface)
{
  constexpr int surfaceDimension = 2;
  constexpr int triangleType = 2;
  const auto & [points, triangles] = surface.mesh;
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
  AddLine(text, "$PhysicalNames\n{}", surface.names.size());
  for (std::size_t part = 0; part < surface.names.size(); ++part)
  {
    AddLine(text, "{} {} \"{}\"", surfaceDimension, part + 1, surface.names[part]);
  }
  AddLine(text, "$EndPhysicalNames\n$Nodes\n{}", points.size());
  for (std::size_t point = 0; point < points.size(); ++point)
  {
    AddLine(text, "{} {}", point + 1, fmt::join(points[point], " "));
  }
  AddLine(text, "$EndNodes\n$Elements\n{}", triangles.size());
  for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
  {
    const auto [a, b, c] = triangles[triangle];
    const int part = surface.parts[triangle] + 1;
    const std::array groupAndSurface{ part, part };
    AddLine(text, "{} {} {} {} {} {} {}", triangle + 1, triangleType, groupAndSurface.size(),
            fmt::join(groupAndSurface, " "), a + 1, b + 1, c + 1);
  }
  return text + "$EndElements\n";
}

/** Gmsh fills only a volume that a script declares. */
std::string GmshScriptFor(const PartedMesh & surface, const std::string & fileName)
{
  return fmt::format("Merge \"{0}\";\nSurface Loop(1) = {{1:{1}}};\nVolume(1) = {{1}};\n"
                     "Physical Volume(\"lumen\", {2}) = {{1}};\n",
                     fileName, surface.names.size(), surface.names.size() + 1);
}
} // namespace

void RequirePartedMeshFormat(const Path & path)
{
  if (const auto extension = ExtensionOf(path); extension != ".stl" && extension != ".vtp" && extension != ".msh")
  {
    throw Error("{}: a mesh with named parts ends in .stl, .vtp or .msh.", path.string());
  }
  if (ExtensionOf(path) == ".msh" && path.filename().string().find_first_of("\"\\\r\n") != std::string::npos)
  {
    throw Error("{}: Gmsh's script cannot name a file with a quote, a backslash or a line break.", path.string());
  }
}

std::optional<Path> CompanionOfPartedMesh(const Path & path)
{
  const auto extension = ExtensionOf(path);
  if (extension != ".stl" && extension != ".msh")
  {
    return std::nullopt;
  }
  return path.parent_path() / (path.stem().string() + (extension == ".stl" ? "-named.stl" : "-volume.geo"));
}

void WritePartedMesh(const PartedMesh & surface, const Path & path)
{
  RequirePartedMeshFormat(path);
  if (ExtensionOf(path) == ".msh")
  {
    WriteText(path, AsGmsh(surface));
    WriteText(*CompanionOfPartedMesh(path), GmshScriptFor(surface, path.filename().string()));
    return;
  }
  std::vector<int> numbers = surface.parts;
  std::ranges::for_each(numbers, [](int & number) { ++number; });
  WriteMesh(surface.mesh, path, { .ofCells = { { "CellEntityIds", numbers }, { "ModelFaceID", numbers } } });
  if (ExtensionOf(path) == ".stl")
  {
    WriteText(*CompanionOfPartedMesh(path), AsNamedSolids(surface));
  }
}
} // namespace sono
