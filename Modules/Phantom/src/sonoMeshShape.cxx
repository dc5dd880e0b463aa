#include "sonoShapes.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
using Triangle = std::array<Vector3, 3>;

double DistanceToTriangle(const Triangle & corners, const Vector3 & normal, const Vector3 & point)
{
  double square = HUGE_VAL;
  for (int i = 0; i < 3; ++i)
  {
    const Vector3 edge = corners[(i + 1) % 3] - corners[i];
    const Vector3 offset = point - corners[i];
    if (edge.cross(offset).dot(normal) <= 0 && edge.squaredNorm() > 0)
    {
      square =
        std::min(square, (offset - std::clamp(offset.dot(edge) / edge.squaredNorm(), 0.0, 1.0) * edge).squaredNorm());
    }
  }
  return std::isinf(square) ? std::abs(normal.dot(point - corners[0])) : std::sqrt(square);
}

/** Marks the voxels of a slice before which the line along x has met the triangle an odd number of times. */
void ToggleBehind(const Triangle & corners, const Index3 & low, const Index3 & high, int z, const Grid & grid,
                  std::uint8_t * inside)
{
  for (int y = low.y(); y <= high.y(); ++y)
  {
    // A little off the voxels' centres, so that no line runs through an edge of a mesh that was made on a grid.
    const Vector3 point(0, y + 1.2345e-5, z + 2.7183e-5);
    Vector3 shares;
    for (int i = 0; i < 3; ++i)
    {
      shares[i] = (corners[(i + 1) % 3] - point).cross(corners[(i + 2) % 3] - point).x();
    }
    if (shares.minCoeff() > 0 || shares.maxCoeff() < 0)
    {
      const double x = shares.dot(Vector3(corners[0].x(), corners[1].x(), corners[2].x())) / shares.sum();
      for (int behind = static_cast<int>(std::ceil(x)); behind < grid.size.x(); ++behind)
      {
        inside[grid.Offset({ behind, y, z })] ^= 1;
      }
    }
  }
}
} // namespace

Shape MeshShape(const Mesh & mesh)
{
  constexpr double marginMm = 5;
  constexpr int band = 5; // voxels
  const Box box(mesh.Bounds().min().array() - marginMm, mesh.Bounds().max().array() + marginMm);
  const double spacing = std::max(0.2, std::cbrt(box.volume() / 12e6));
  const Grid grid = Grid::Over(box, spacing);
  const auto distances = MakeVolume(grid);
  const auto inside = MakeVolume<VoxelMask>(grid);
  distances->FillBuffer(band);

  std::vector<Triangle> triangles; // in voxels
  triangles.reserve(mesh.triangles.size());
  for (const auto & [a, b, c] : mesh.triangles)
  {
    triangles.push_back({ (mesh.points[a] - box.min()) / spacing, (mesh.points[b] - box.min()) / spacing,
                          (mesh.points[c] - box.min()) / spacing });
  }
  ParallelFor(grid.size.z(),
              [&](std::size_t slice)
              {
                const int z = static_cast<int>(slice);
                for (const auto & corners : triangles)
                {
                  const Box around = Box(corners[0]).extend(corners[1]).extend(corners[2]);
                  if (z < around.min().z() - band || z > around.max().z() + band)
                  {
                    continue;
                  }
                  const Index3 low = (around.min().array().ceil().cast<int>() - band).max(0);
                  const Index3 high = (around.max().array().cast<int>() + band).min(grid.size - 1);
                  ToggleBehind(corners, low, high, z, grid, inside->GetBufferPointer());
                  const Vector3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
                  for (int y = low.y(); y <= high.y(); ++y)
                  {
                    for (int x = low.x(); x <= high.x(); ++x)
                    {
                      float & nearest = distances->GetBufferPointer()[grid.Offset({ x, y, z })];
                      if (const Vector3 voxel(x, y, z); around.squaredExteriorDistance(voxel) < nearest * nearest)
                      {
                        nearest = std::min(nearest, static_cast<float>(DistanceToTriangle(corners, normal, voxel)));
                      }
                    }
                  }
                }
              });

  const auto beyondBand = DistanceTo(*MaskOf(*distances, [](float voxels) { return voxels < band; }));
  ForEachVoxelInParallel(grid,
                         [&](const Index3 &, std::size_t i)
                         {
                           float & distance = distances->GetBufferPointer()[i];
                           const double beyondMm = std::max(0.0, beyondBand->GetBufferPointer()[i] - spacing / 2);
                           distance = static_cast<float>((distance * spacing + beyondMm) *
                                                         (inside->GetBufferPointer()[i] > 0 ? -1 : 1));
                         });
  return [box, distances, sampler = VolumeSampler(*distances)](const Vector3 & point)
  {
    const Vector3 held = point.cwiseMax(box.min()).cwiseMin(box.max() - Vector3::Constant(1e-6));
    return sampler.At(held) + (point - held).norm();
  };
}
} // namespace sono
