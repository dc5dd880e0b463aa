#include "sonoSceneTruth.h"

#include "sonoShapes.h"

#include "sonoIsoSurface.h"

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
  const auto outside =
    PaintVolume({ .name = {}, .bounds = {}, .acrossMm = {}, .background = {}, .parts = { { {}, cut, {} } } }, grid,
                [](int label, const Vector3 &) { return 1 - label; });
  // Bisection puts each point on the shape itself, and keeps it off the nodes.
  return IsoSurface(*outside, 0.5,
                    [&](const Vector3 & from, const Vector3 & to)
                    {
                      double share = 0.5;
                      for (int halving = 2; halving <= 10; ++halving)
                      {
                        share += std::ldexp(cut(from + share * (to - from)) < 0 ? 1 : -1, -halving);
                      }
                      return share;
                    });
}
} // namespace sono
