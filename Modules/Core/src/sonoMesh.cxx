#include "sonoMesh.h"

#include <algorithm>

namespace sono
{
Box Mesh::Bounds() const
{
  Box box;
  std::ranges::for_each(points, [&](const Vector3 & point) { box.extend(point); });
  return box;
}

double Mesh::VolumeMm3() const
{
  double volume = 0;
  for (const auto & [a, b, c] : triangles)
  {
    volume += (points[a] - points[0]).dot((points[b] - points[0]).cross(points[c] - points[0])) / 6;
  }
  return volume;
}

std::size_t Mesh::OpenEdges() const
{
  std::vector<std::pair<int, int>> edges;
  for (const auto & [a, b, c] : triangles)
  {
    edges.insert(edges.end(), { { a, b }, { b, c }, { c, a } });
  }
  std::ranges::sort(edges);
  return std::ranges::count_if(edges,
                               [&](const auto & edge)
                               {
                                 const auto [first, end] =
                                   std::equal_range(edges.begin(), edges.end(), std::pair(edge.second, edge.first));
                                 return end - first != 1;
                               });
}
} // namespace sono
