#include "sonoSweepVolume.h"

#include "sonoReconstruction.h"
#include "sonoStatistics.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
/** So many pixels a side still show the anatomy, and make a volume that is quick to build. */
constexpr double workingSidePixels = 100;
} // namespace

Volume::Pointer VolumeOfStills(const Sweep * sweep, CompoundingMethod method, const GridOptions & grid)
{
  const auto copy = sweep->Copy();
  return Reconstruct({ &copy, 1 },
                     { .compounding = { .method = method, .grid = grid, .bridgeMm = anyGapMm, .mayBeEmpty = true },
                       .markHoles = true })
    .volume;
}

double WorkingSpacingMm(const Sweep & sweep)
{
  const double pixelMm = sweep.PosedPixelSizeMm().mean();
  return pixelMm * std::max(1.0, std::sqrt(sweep.mask.bounds.columns * sweep.mask.bounds.rows) / workingSidePixels);
}

Sweep::Pointer PosedKeys(const Stacks & stacks, const Layout & layout, int sweep)
{
  const ReducedFrames & frames = stacks.frames[sweep];
  const int factor =
    std::max(1, static_cast<int>(std::sqrt(static_cast<double>(frames.planes[0].values.size())) / workingSidePixels));
  const Vector2 firstMm = frames.firstPixelMm + frames.pixelMm * (factor - 1) / 2;
  const Pose planeToLocal = Eigen::Translation3d(firstMm.x(), firstMm.y(), 0) *
                            Eigen::Scaling(Vector3(factor * frames.pixelMm.x(), factor * frames.pixelMm.y(), 1));
  std::vector<Plane> planes;
  std::vector<Pose> poses;
  for (const std::size_t index : UsedFrames(layout, sweep))
  {
    planes.push_back(Shrink(frames.planes[layout[index].position], factor));
    poses.push_back(layout[index].LocalToWorld() * planeToLocal);
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::Float), poses);
}

double SharedBits(const Sweep * first, const Sweep * second)
{
  constexpr double coarsening = 1.5; // the figure is only reported, so it should take little time
  const GridOptions grid{ .spacingMm = Vector3::Constant(coarsening * WorkingSpacingMm(*first)) };
  const auto one = VolumeOfStills(first, CompoundingMethod::Auto, grid);
  const auto other = Resample(*VolumeOfStills(second, CompoundingMethod::Auto, grid), Grid::Of(*one));
  return MutualInformation(VoxelsOf(*one), VoxelsOf(*other));
}
} // namespace sono
