#pragma once

#include "sonoEstimator.h"

namespace sono
{
/** For the sums in progress, unless the options say otherwise. */
constexpr std::size_t workingBytesPerVoxel = 3;

Scan ScanOf(const std::vector<const Sweep *> & sweeps, const Grid & grid, const CompoundingOptions & options);

/** For the spline it is that of Auto, from which the spline starts. */
std::unique_ptr<Estimator> MakeEstimator(const Scan & scan, const CompoundingOptions & options);

/** Counts the frames and the gaps, and warns of those that a method that interpolates leaves open. */
CompoundingFilter::Summary SummaryOfPaths(const Scan & scan, bool interpolating);

/** After compounding: throws if a frame turned out to be damaged, or if the volume is empty and may not be. */
void RequireKnownVoxels(const Scan & scan, const CompoundingOptions & options, std::size_t knownVoxels);
} // namespace sono
