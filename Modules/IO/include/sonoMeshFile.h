#pragma once

#include "sonoFiles.h"
#include "sonoMesh.h"
#include <map>

namespace sono
{
/** Reads STL, PLY, OBJ, VTP or VTK. Points that coincide are joined, and polygons are cut into triangles. */
Mesh ReadMesh(const Path & path);

/** Named values for each point, and for each triangle or line. Only VTP holds them. */
struct MeshValues
{
  std::map<std::string, std::vector<float>> ofPoints = {};
  std::map<std::string, std::vector<int>> ofCells = {};
};

/** A VTP file of triangles with its points as they are, and its values. */
std::pair<Mesh, MeshValues> ReadMeshWithValues(const Path & path);

/** Throws unless the extension is one that WriteMesh() takes. */
void RequireMeshFormat(const Path & path);

/** Writes binary STL, PLY or VTP. */
void WriteMesh(const Mesh & mesh, const Path & path, const MeshValues & values = {});

/** As VTP. */
void WriteLines(const std::vector<std::vector<Vector3>> & lines, const Path & path, const MeshValues & values = {});
/** From VTP or VTK. A file without lines gives its points as one. */
std::vector<std::vector<Vector3>> ReadLines(const Path & path);

/** With about this many triangles, and the same topology. It is here because VTK is. */
Mesh Decimate(const Mesh & mesh, std::size_t triangles);
} // namespace sono
