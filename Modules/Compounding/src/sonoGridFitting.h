#pragma once

#include "sonoCompoundingFilter.h"

namespace sono
{
/** The grid around the corner pixels of all posed frames, skipped ones too. Its origin and size follow PLUS's rule.
 *  Throws, with a spacing that would fit, if the volume would not fit in memory. */
Grid FitGrid(std::span<const Sweep * const> sweeps, const GridOptions & options, double bytesPerVoxel);
} // namespace sono
