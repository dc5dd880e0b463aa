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

/** MSH 4.1, as in section 9.1 of Gmsh's manual. Each part is a surface and a physical group. Together they bound one
 *  volume that has no elements yet, which is what Gmsh then fills. */
std::string AsGmsh(const PartedMesh & surface)
{
  const auto & [points, triangles] = surface.mesh;
  const auto parts = static_cast<int>(surface.names.size());
  std::string text = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";

  AddLine(text, "$PhysicalNames\n{}", parts + 1);
  for (int part = 1; part <= parts; ++part)
  {
    AddLine(text, "2 {} \"{}\"", part, surface.names[part - 1]);
  }
  AddLine(text, "3 {} \"lumen\"\n$EndPhysicalNames", parts + 1);

  const Box box = surface.mesh.Bounds();
  const auto bounds = fmt::format("{} {}", fmt::join(box.min(), " "), fmt::join(box.max(), " "));
  std::string boundingSurfaces;
  AddLine(text, "$Entities\n0 0 {} 1", parts);
  for (int part = 1; part <= parts; ++part)
  {
    AddLine(text, "{} {} 1 {} 0", part, bounds, part);
    boundingSurfaces += fmt::format(" {}", part);
  }
  AddLine(text, "1 {} 1 {} {}{}\n$EndEntities", bounds, parts + 1, parts, boundingSurfaces);

  // All points are listed under the first surface.
  AddLine(text, "$Nodes\n1 {0} 1 {0}\n2 1 0 {0}", points.size());
  for (std::size_t point = 1; point <= points.size(); ++point)
  {
    AddLine(text, "{}", point);
  }
  for (const Vector3 & point : points)
  {
    AddLine(text, "{}", fmt::join(point, " "));
  }

  constexpr int triangleType = 2;
  AddLine(text, "$EndNodes\n$Elements\n{0} {1} 1 {1}", parts, triangles.size());
  for (int part = 0; part < parts; ++part)
  {
    AddLine(text, "2 {} {} {}", part + 1, triangleType, std::ranges::count(surface.parts, part));
    for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
    {
      if (const auto [a, b, c] = triangles[triangle]; surface.parts[triangle] == part)
      {
        AddLine(text, "{} {} {} {}", triangle + 1, a + 1, b + 1, c + 1);
      }
    }
  }
  return text + "$EndElements\n";
}
} // namespace

void RequirePartedMeshFormat(const Path & path)
{
  if (const auto extension = ExtensionOf(path); extension != ".stl" && extension != ".vtp" && extension != ".msh")
  {
    throw Error("{}: a mesh with named parts ends in .stl, .vtp or .msh.", path.string());
  }
}

Path NamedPartsBeside(const Path & stl)
{
  return stl.parent_path() / (stl.stem().string() + "-named.stl");
}

void WritePartedMesh(const PartedMesh & surface, const Path & path)
{
  RequirePartedMeshFormat(path);
  if (ExtensionOf(path) == ".msh")
  {
    WriteText(path, AsGmsh(surface));
    return;
  }
  std::vector<int> numbers = surface.parts;
  std::ranges::for_each(numbers, [](int & number) { ++number; });
  WriteMesh(surface.mesh, path, { .ofCells = { { "CellEntityIds", numbers }, { "ModelFaceID", numbers } } });
  if (ExtensionOf(path) == ".stl")
  {
    WriteText(NamedPartsBeside(path), AsNamedSolids(surface));
  }
}
} // namespace sono
