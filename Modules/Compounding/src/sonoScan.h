#pragma once

#include "sonoEstimator.h"

namespace sono
{
/** For the sums in progress, unless the options say otherwise. */
constexpr std::size_t workingBytesPerVoxel = 3;

Scan ScanOf(const std::vector<const Sweep *> & sweeps, const Grid & grid, const CompoundingOptions & options);

/** After compounding: throws if a frame turned out to be damaged, or if the volume is empty and may not be. */
void RequireKnownVoxels(const Scan & scan, const CompoundingOptions & options, std::size_t knownVoxels);
} // namespace sono
