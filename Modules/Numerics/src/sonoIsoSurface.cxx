#include "sonoIsoSurface.h"

#include <unordered_map>

namespace sono
{
namespace
{
class TetrahedronMarch
{
public:
  TetrahedronMarch(const Volume & field, float level,
                   const std::function<double(const Vector3 &, const Vector3 &)> & shareTo)
    : m_Values(field.GetBufferPointer())
    , m_Level(level)
    , m_ShareTo(shareTo)
    , m_Grid(Grid::Of(field))
    , m_ToWorld(m_Grid.IndexToWorld())
    , m_Sense(m_ToWorld.linear().determinant() < 0 ? -1 : 1)
  {
  }

  Mesh Build()
  {
    for (int z = 0; z + 1 < m_Grid.size.z(); ++z)
    {
      for (int y = 0; y + 1 < m_Grid.size.y(); ++y)
      {
        const std::array lines{ &ValueAt({ 0, y, z }), &ValueAt({ 0, y + 1, z }), &ValueAt({ 0, y, z + 1 }),
                                &ValueAt({ 0, y + 1, z + 1 }) };
        const auto insideAt = [&](int x)
        { return std::ranges::count_if(lines, [&](const float * line) { return line[x] < m_Level; }); };
        auto before = insideAt(0);
        for (int x = 1; x < m_Grid.size.x(); ++x)
        {
          const auto after = insideAt(x);
          if ((std::exchange(before, after) + after) % 8 != 0)
          {
            AddCube({ x - 1, y, z });
          }
        }
      }
    }
    return std::move(m_Mesh);
  }

private:
  using Edge = std::pair<Index3, Index3>; // from inside to outside

  const float & ValueAt(const Index3 & node) const { return m_Values[m_Grid.Offset(node)]; }

  /** The six paths along a cube's edges from one corner to the opposite one cut all cubes alike. */
  void AddCube(const Index3 & cell)
  {
    std::array axes{ 0, 1, 2 };
    do
    {
      std::array<Index3, 4> corners{ cell };
      for (int i = 0; i < 3; ++i)
      {
        corners[i + 1] = corners[i] + Eigen::Vector3i::Unit(axes[i]).array();
      }
      AddTetrahedron(corners);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }

  void AddTetrahedron(std::array<Index3, 4> corners)
  {
    const auto inside =
      std::partition(corners.begin(), corners.end(), [&](const Index3 & node) { return ValueAt(node) < m_Level; }) -
      corners.begin();
    const auto & [a, b, c, d] = corners;
    if (inside == 1)
    {
      AddTriangle({ Edge(a, b), Edge(a, c), Edge(a, d) });
    }
    else if (inside == 2)
    {
      AddTriangle({ Edge(a, c), Edge(a, d), Edge(b, d) });
      AddTriangle({ Edge(a, c), Edge(b, d), Edge(b, c) });
    }
    else if (inside == 3)
    {
      AddTriangle({ Edge(a, d), Edge(b, d), Edge(c, d) });
    }
  }

  void AddTriangle(std::array<Edge, 3> edges)
  {
    // The edges' middles decide which way it faces, since they never make a flat triangle.
    const auto middle = [&](int i) -> Eigen::Vector3i { return edges[i].first + edges[i].second; };
    if (m_Sense *
          (middle(1) - middle(0)).cross(middle(2) - middle(0)).dot((edges[0].second - edges[0].first).matrix()) <
        0)
    {
      std::swap(edges[1], edges[2]);
    }
    m_Mesh.triangles.push_back({ PointOn(edges[0]), PointOn(edges[1]), PointOn(edges[2]) });
  }

  int PointOn(const Edge & edge)
  {
    const auto [entry, isNew] = m_Points.try_emplace(
      m_Grid.Offset(edge.first) * m_Grid.Voxels() + m_Grid.Offset(edge.second), static_cast<int>(m_Mesh.points.size()));
    if (isNew)
    {
      const Vector3 inside = m_ToWorld * edge.first.cast<double>().matrix();
      const Vector3 outside = m_ToWorld * edge.second.cast<double>().matrix();
      // Off the nodes, so that no two points coincide in a file.
      const double share =
        m_ShareTo ? m_ShareTo(inside, outside)
                  : std::clamp<double>((m_Level - ValueAt(edge.first)) / (ValueAt(edge.second) - ValueAt(edge.first)),
                                       0.03, 0.97);
      m_Mesh.points.emplace_back(inside + share * (outside - inside));
    }
    return entry->second;
  }

  const float * m_Values;
  float m_Level;
  const std::function<double(const Vector3 &, const Vector3 &)> & m_ShareTo;
  Grid m_Grid;
  Pose m_ToWorld;
  int m_Sense;
  Mesh m_Mesh;
  std::unordered_map<std::size_t, int> m_Points;
};
} // namespace

Mesh IsoSurface(const Volume & field, float level,
                const std::function<double(const Vector3 &, const Vector3 &)> & shareTo)
{
  return TetrahedronMarch(field, level, shareTo).Build();
}
} // namespace sono
