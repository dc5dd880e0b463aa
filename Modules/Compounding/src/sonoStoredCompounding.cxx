#include "sonoStoredCompounding.h"

#include "sonoBlockCompounding.h"
#include "sonoError.h"
#include "sonoGridFitting.h"
#include "sonoScan.h"

namespace sono
{
StoredVolume CompoundStored(const std::vector<const Sweep *> & sweeps, const CompoundingOptions & options,
                            PixelType type, const Progress & progress)
{
  if (options.method != CompoundingMethod::Auto && options.method != CompoundingMethod::Morph)
  {
    throw Error("Only the methods auto and morph can store a volume as they go.");
  }
  const auto bytesPerVoxel = static_cast<double>(BytesOf(type) + workingBytesPerVoxel);
  const Scan scan = ScanOf(sweeps, FitGrid(sweeps, options.grid, bytesPerVoxel), options);
  StoredVolume volume(scan.grid, type);
  const auto estimator = MakeAutoEstimator(scan, options.method == CompoundingMethod::Morph, options.risks);
  RequireKnownVoxels(scan, options, CompoundBlocks(scan, *estimator, { .stored = &volume }, progress));
  return volume;
}
} // namespace sono
