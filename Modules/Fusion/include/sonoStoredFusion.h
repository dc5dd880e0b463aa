#pragma once

#include "sonoFusionFilter.h"
#include "sonoStoredVolume.h"

namespace sono
{
/** Instead of an update: the same volume as that type, which for bytes takes a fraction of the memory. */
StoredVolume FuseStored(FusionFilter & filter, PixelType type, const Progress & progress);
} // namespace sono
