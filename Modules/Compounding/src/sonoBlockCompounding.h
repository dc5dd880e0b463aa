#pragma once

#include "sonoEstimator.h"
#include "sonoFineBytes.h"

namespace sono
{
struct BlockOutputs
{
  Volume * volume = nullptr;
  VoxelMask * known = nullptr;
  Volume * coverage = nullptr;     // optional
  StoredVolume * stored = nullptr; // instead of the others
  FineByteVolume * fine = nullptr; // likewise
};

/** Streams the frames through the estimator. Sets only voxels that are not known yet, which must be 0, and returns how
 * many. */
std::size_t CompoundBlocks(const Scan & scan, const Estimator & estimator, const BlockOutputs & outputs,
                           const Progress & progress);
} // namespace sono
