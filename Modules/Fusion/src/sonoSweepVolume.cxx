#include "sonoSweepVolume.h"

#include "sonoReconstruction.h"
#include "sonoStatistics.h"
#include "sonoVolumeTools.h"

namespace sono
{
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
  return pixelMm * std::max(1.0, std::sqrt(sweep.mask.bounds.columns * sweep.mask.bounds.rows) / 100);
}

double SharedBits(const Sweep * first, const Sweep * second)
{
  const GridOptions grid{ .spacingMm = Vector3::Constant(1.5 * WorkingSpacingMm(*first)) };
  const auto one = VolumeOfStills(first, CompoundingMethod::Auto, grid);
  const auto other = Resample(*VolumeOfStills(second, CompoundingMethod::Auto, grid), Grid::Of(*one));
  return MutualInformation(VoxelsOf(*one), VoxelsOf(*other));
}
} // namespace sono
