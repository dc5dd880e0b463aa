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

constexpr const char * writtenMeshes = ".stl, .ply, .vtp";

MeshFormats::Triangles ForPlugin(const Mesh & mesh)
{
  MeshFormats::Triangles passed{ {}, mesh.triangles };
  for (const auto & point : mesh.points)
  {
    passed.points.push_back({ point.x(), point.y(), point.z() });
  }
  return passed;
}

Mesh FromPlugin(MeshFormats::Triangles passed, const std::string & name)
{
  Mesh mesh{ {}, std::move(passed.corners) };
  for (const auto & point : passed.points)
  {
    if (!mesh.points.emplace_back(point.data()).allFinite())
    {
      throw Error("{} has a point that is NaN or infinite.", name);
    }
  }
  return mesh;
}

void WriteThroughPlugin(const MeshFormats::Triangles & mesh, const Path & path, const MeshValues & values)
{
  if (const auto fault = LoadPlugin<MeshFormats>("Mesh").write(path, MeshExtension(path, writtenMeshes), mesh, values);
      !fault.empty())
  {
    throw Error("{} cannot be written: {}.", path.filename().string(), fault);
  }
}

MeshFormats::Triangles ReadAsStored(const Path & path, std::string_view extensions, std::string_view what)
{
  const InputFile readable(path);
  MeshFormats::Triangles read;
  if (const auto fault = LoadPlugin<MeshFormats>("Mesh").readAsStored(path, MeshExtension(path, extensions), read);
      !fault.empty())
  {
    throw Error("{} cannot be read as {}: {}.", readable.Name(), what, Trim(fault));
  }
  return read;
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
  return FromPlugin(std::move(read), readable.Name());
}

std::pair<Mesh, MeshValues> ReadMeshWithValues(const Path & path)
{
  const auto read = ReadAsStored(path, ".vtp", "a surface");
  return { FromPlugin(read, path.string()), read.values };
}

std::vector<std::vector<Vector3>> ReadLines(const Path & path)
{
  const auto read = ReadAsStored(path, ".vtp, .vtk", "a line");
  const auto points = FromPlugin(read, path.string()).points;
  std::vector<std::vector<Vector3>> lines;
  for (const auto & line : read.lines)
  {
    std::ranges::transform(line, std::back_inserter(lines.emplace_back()), [&](int point) { return points[point]; });
  }
  return lines.empty() ? std::vector<std::vector<Vector3>>{ points } : lines;
}

void RequireMeshFormat(const Path & path)
{
  MeshExtension(path, writtenMeshes);
}

void WriteMesh(const Mesh & mesh, const Path & path, const MeshValues & values)
{
  WriteThroughPlugin(ForPlugin(mesh), path, values);
}

void WriteLines(const std::vector<std::vector<Vector3>> & lines, const Path & path, const MeshValues & values)
{
  MeshExtension(path, ".vtp");
  MeshFormats::Triangles written;
  for (const auto & line : lines)
  {
    written.lines.emplace_back();
    for (const Vector3 & point : line)
    {
      written.lines.back().push_back(static_cast<int>(written.points.size()));
      written.points.push_back({ point.x(), point.y(), point.z() });
    }
  }
  WriteThroughPlugin(written, path, values);
}

Mesh Decimate(const Mesh & mesh, std::size_t triangles)
{
  if (triangles >= mesh.triangles.size())
  {
    return mesh;
  }
  auto passed = ForPlugin(mesh);
  LoadPlugin<MeshFormats>("Mesh").decimate(passed, 1 - static_cast<double>(triangles) /
                                                         static_cast<double>(mesh.triangles.size()));
  return FromPlugin(std::move(passed), "The surface");
}
} // namespace sono
