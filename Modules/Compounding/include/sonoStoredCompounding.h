#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoStoredVolume.h"

namespace sono
{
/** What CompoundingFilter gives with Auto or Morph, stored as `type` block by block, so that no volume of floats is
 * ever in memory. */
StoredVolume CompoundStored(const std::vector<const Sweep *> & sweeps, const CompoundingOptions & options,
                            PixelType type, const Progress & progress);
} // namespace sono
