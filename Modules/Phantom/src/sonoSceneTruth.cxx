#include "sonoSceneTruth.h"

#include "sonoShapes.h"

#include <unordered_map>

namespace sono
{
namespace
{
template <typename ValueOf>
Volume::Pointer PaintVolume(const Scene & scene, const Grid & grid, ValueOf valueOf)
{
  auto volume = MakeVolume(grid);
  const Pose toWorld = grid.IndexToWorld();
  ParallelFor(
    grid.size.z(),
    [&](std::size_t slice)
    {
      const int z = static_cast<int>(slice);
      std::vector<std::uint8_t> labels(grid.size.x());
      for (int y = 0; y < grid.size.y(); ++y)
      {
        scene.LabelLine(toWorld * Vector3(0, y, z), toWorld.linear().col(0), labels);
        for (int x = 0; x < grid.size.x(); ++x)
        {
          volume->GetBufferPointer()[grid.Offset({ x, y, z })] = valueOf(labels[x], toWorld * Vector3(x, y, z));
        }
      }
    });
  return volume;
}

/** Marching tetrahedra. Unlike an isosurface of samples, it can put each point on the shape itself. */
class SurfaceBuilder
{
public:
  SurfaceBuilder(const Shape & shape, const Grid & grid)
    : m_Shape(shape)
    , m_Grid(grid)
    , m_ToWorld(grid.IndexToWorld())
    , m_Inside(
        PaintVolume({ .name = {}, .bounds = {}, .acrossMm = {}, .background = {}, .parts = { { {}, shape, {} } } },
                    grid, [](int label, const Vector3 &) { return label; }))
  {
  }

  Mesh Build()
  {
    ForEachVoxel({ m_Grid.size - 1 },
                 [&](const Index3 & cell, std::size_t)
                 {
                   int inside = 0;
                   for (int corner = 0; corner < 8; ++corner)
                   {
                     inside += IsInside(cell + Index3(corner & 1, corner >> 1 & 1, corner >> 2)) ? 1 : 0;
                   }
                   // The six paths along a cube's edges from one corner to the opposite one cut all cubes alike.
                   for (std::array axes{ 0, 1, 2 }; inside % 8 != 0;)
                   {
                     std::array<Index3, 4> corners{ cell };
                     for (int i = 0; i < 3; ++i)
                     {
                       corners[i + 1] = corners[i] + Eigen::Vector3i::Unit(axes[i]).array();
                     }
                     AddTetrahedron(corners);
                     inside = std::next_permutation(axes.begin(), axes.end()) ? inside : 0;
                   }
                 });
    return std::move(m_Mesh);
  }

private:
  using Edge = std::pair<Index3, Index3>; // from inside to outside

  bool IsInside(const Index3 & node) const { return m_Inside->GetBufferPointer()[m_Grid.Offset(node)] > 0; }

  void AddTetrahedron(std::array<Index3, 4> corners)
  {
    const auto inside =
      std::partition(corners.begin(), corners.end(), [&](const Index3 & node) { return IsInside(node); }) -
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
    if ((middle(1) - middle(0)).cross(middle(2) - middle(0)).dot((edges[0].second - edges[0].first).matrix()) < 0)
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
      // Bisection also keeps the point off the nodes, so no two points of the surface coincide in a file.
      Vector3 inside = m_ToWorld * edge.first.cast<double>().matrix();
      Vector3 outside = m_ToWorld * edge.second.cast<double>().matrix();
      for (int halving = 0; halving < 9; ++halving)
      {
        const Vector3 middle = (inside + outside) / 2;
        (m_Shape(middle) < 0 ? inside : outside) = middle;
      }
      m_Mesh.points.emplace_back((inside + outside) / 2);
    }
    return entry->second;
  }

  const Shape & m_Shape;
  Grid m_Grid;
  Pose m_ToWorld;
  Volume::Pointer m_Inside;
  Mesh m_Mesh;
  std::unordered_map<std::size_t, int> m_Points;
};
} // namespace

Volume::Pointer TrueLabels(const Scene & scene, const Grid & grid)
{
  return PaintVolume(scene, grid, [](int label, const Vector3 &) { return label; });
}

Volume::Pointer TrueVolume(const Scene & scene, const Probe & probe, const Grid & grid)
{
  return PaintVolume(scene, grid,
                     [&](int label, const Vector3 & point) { return MeanGrey(scene, label, point, probe); });
}

Mesh SurfaceOf(const Shape & shape, const Box & box, double stepMm)
{
  const Shape cut = [&, within = BoxShape(box)](const Vector3 & point)
  { return std::max(shape(point), within(point)); };
  // The last nodes inside lie just within the box's faces, so its edges stay sharp.
  const Eigen::Array3d cells = (box.sizes().array() / stepMm).ceil();
  Grid grid = Grid::Over({ box.min().array() - 2 * stepMm, box.max().array() + 2 * stepMm }, stepMm);
  const double inset = 0.02 * stepMm;
  grid.spacingMm = (box.sizes().array() - 2 * inset) / cells;
  grid.originMm = box.min().array() + inset - grid.spacingMm.array();
  grid.size = cells.cast<int>() + 3;
  return SurfaceBuilder(cut, grid).Build();
}
} // namespace sono
