#pragma once

#include "sonoReconstruction.h"
#include "sonoStoredVolume.h"

namespace sono
{
/** What CompoundingFilter gives with Auto or Morph, stored as `type` block by block, so that no volume of floats is
 * ever in memory. */
StoredVolume CompoundStored(const std::vector<const Sweep *> & sweeps, const CompoundingOptions & options,
                            PixelType type, const Progress & progress);

struct StoredReconstruction
{
  StoredVolume volume;
  CompoundingFilter::Summary summary;
};

/** Likewise what Reconstruct() gives, or nothing if the options need floats. Holes of 8-bit pixels are filled from
 *  values that are within 1/256 of theirs. */
std::optional<StoredReconstruction> ReconstructStored(std::span<const Sweep::Pointer> sweeps,
                                                      const ReconstructionOptions & options, PixelType type,
                                                      const Progress & progress);
} // namespace sono
