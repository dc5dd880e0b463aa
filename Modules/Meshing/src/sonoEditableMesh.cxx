#include "sonoEditableMesh.h"

#include <algorithm>

namespace sono
{
namespace
{
void Forget(EditableMesh::Few & list, int item)
{
  list.erase(std::ranges::find(list, item));
}
} // namespace

EditableMesh::EditableMesh(const PartedMesh & surface)
  : points(surface.mesh.points)
  , m_Around(points.size())
  , m_Names(surface.names)
{
  for (std::size_t triangle = 0; triangle < surface.parts.size(); ++triangle)
  {
    AddTriangle(surface.mesh.triangles[triangle], surface.parts[triangle]);
  }
}

PartedMesh EditableMesh::Compacted() const
{
  PartedMesh surface{ .mesh = {}, .names = m_Names };
  std::vector<int> numbers(points.size());
  for (std::size_t point = 0; point < points.size(); ++point)
  {
    if (!m_Around[point].empty())
    {
      numbers[point] = static_cast<int>(surface.mesh.points.size());
      surface.mesh.points.push_back(points[point]);
    }
  }
  for (int triangle = 0; triangle < TriangleSlots(); ++triangle)
  {
    if (HasTriangle(triangle))
    {
      const auto [a, b, c] = m_Triangles[triangle];
      surface.mesh.triangles.push_back({ numbers[a], numbers[b], numbers[c] });
      surface.parts.push_back(m_Parts[triangle]);
    }
  }
  return surface;
}

std::array<int, 2> EditableMesh::OtherCorners(int triangle, int point) const
{
  const Triangle & corners = m_Triangles[triangle];
  const auto own = std::ranges::find(corners, point) - corners.begin();
  return { corners[(own + 1) % 3], corners[(own + 2) % 3] };
}

EditableMesh::Few EditableMesh::Neighbours(int point) const
{
  Few neighbours;
  for (const int triangle : m_Around[point])
  {
    neighbours.push_back(OtherCorners(triangle, point)[0]);
  }
  return neighbours;
}

EditableMesh::Edge EditableMesh::EdgeOf(int triangle, int corner) const
{
  const int from = m_Triangles[triangle][corner];
  const auto [to, left] = OtherCorners(triangle, from);
  const int opposite =
    *std::ranges::find(m_Around[to], from, [this, end = to](int other) { return OtherCorners(other, end)[0]; });
  return { from, to, left, OtherCorners(opposite, to)[1], triangle, opposite };
}

Vector3 EditableMesh::AreaVector(const Triangle & corners) const
{
  return (points[corners[1]] - points[corners[0]]).cross(points[corners[2]] - points[corners[0]]) / 2;
}

Vector3 EditableMesh::NormalAt(int point) const
{
  Vector3 sum = Vector3::Zero();
  for (const int triangle : m_Around[point])
  {
    sum += AreaVector(m_Triangles[triangle]);
  }
  return sum.normalized();
}

void EditableMesh::AddTriangle(const Triangle & corners, int part)
{
  for (const int point : corners)
  {
    m_Around[point].push_back(TriangleSlots());
  }
  m_Triangles.push_back(corners);
  m_Parts.push_back(part);
}

void EditableMesh::ReplaceCorner(int triangle, int old, int fresh)
{
  std::ranges::replace(m_Triangles[triangle], old, fresh);
  Forget(m_Around[old], triangle);
  m_Around[fresh].push_back(triangle);
}

int EditableMesh::Split(const Edge & edge)
{
  const int middle = static_cast<int>(points.size());
  const Vector3 place = (points[edge.from] + points[edge.to]) / 2;
  points.push_back(place);
  m_Around.emplace_back();
  ReplaceCorner(edge.leftTriangle, edge.to, middle);
  ReplaceCorner(edge.rightTriangle, edge.to, middle);
  AddTriangle({ middle, edge.to, edge.left }, m_Parts[edge.leftTriangle]);
  AddTriangle({ edge.to, middle, edge.right }, m_Parts[edge.rightTriangle]);
  return middle;
}

bool EditableMesh::CanCollapse(const Edge & edge) const
{
  // The link condition: a third common neighbour would pinch the surface.
  const Few ofFrom = Neighbours(edge.from);
  const auto shared =
    std::ranges::count_if(Neighbours(edge.to), [&](int point) { return std::ranges::count(ofFrom, point) > 0; });
  return shared == 2 && m_Around[edge.left].size() > 3 && m_Around[edge.right].size() > 3;
}

void EditableMesh::Collapse(const Edge & edge, int removed)
{
  for (const int triangle : { edge.leftTriangle, edge.rightTriangle })
  {
    for (const int point : m_Triangles[triangle])
    {
      Forget(m_Around[point], triangle);
    }
    m_Triangles[triangle].fill(-1);
  }
  const int kept = removed == edge.from ? edge.to : edge.from;
  while (!m_Around[removed].empty())
  {
    ReplaceCorner(m_Around[removed].back(), removed, kept);
  }
}

bool EditableMesh::CanFlip(const Edge & edge) const
{
  return m_Parts[edge.leftTriangle] == m_Parts[edge.rightTriangle] && edge.left != edge.right &&
         std::ranges::count(Neighbours(edge.left), edge.right) == 0;
}

void EditableMesh::Flip(const Edge & edge)
{
  ReplaceCorner(edge.leftTriangle, edge.to, edge.right);
  ReplaceCorner(edge.rightTriangle, edge.from, edge.left);
}
} // namespace sono
