#include "sonoMeshFile.h"

#include "sonoError.h"
#include "sonoMeshFormats.h"
#include "sonoPlugins.h"
#include "sonoText.h"

namespace sono
{
namespace
{
std::string MeshExtension(const Path & path, std::string_view allowed)
{
  auto extension = ExtensionOf(path);
  if (std::ranges::count(SplitWords(allowed, ", "), extension) == 0)
  {
    throw Error("{}: a surface ends in one of {}.", path.string(), allowed);
  }
  return extension;
}
} // namespace

Mesh ReadMesh(const Path & path)
{
  const InputFile readable(path);
  MeshFormats::Triangles read;
  if (const auto fault =
        LoadPlugin<MeshFormats>("Mesh").read(path, MeshExtension(path, ".stl, .ply, .obj, .vtp, .vtk"), read);
      !fault.empty())
  {
    throw Error("{} cannot be read as a surface: {}.", readable.Name(), Trim(fault));
  }
  Mesh mesh{ {}, std::move(read.corners) };
  for (const auto & point : read.points)
  {
    if (!mesh.points.emplace_back(point.data()).allFinite())
    {
      throw Error("{} has a point that is NaN or infinite.", readable.Name());
    }
  }
  return mesh;
}

void WriteMesh(const Mesh & mesh, const Path & path)
{
  MeshFormats::Triangles written{ {}, mesh.triangles };
  for (const auto & point : mesh.points)
  {
    written.points.push_back({ point.x(), point.y(), point.z() });
  }
  if (const auto fault = LoadPlugin<MeshFormats>("Mesh").write(path, MeshExtension(path, ".stl, .ply, .vtp"), written);
      !fault.empty())
  {
    throw Error("{} cannot be written: {}.", path.filename().string(), fault);
  }
}
} // namespace sono
