#pragma once

#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
/** For Blend::ByError: each sweep's squared error of interpolation, measured on the other's frames, as
 *  CompoundingOptions::risks takes it. Throws if the sweeps do not cross. */
std::vector<Volume::ConstPointer> MeasureRisks(const std::array<const Sweep *, 2> & sweeps, double agreement);

/** Blend::ByDistance. It works on a few slices at a time, so that only the output takes a whole volume's memory. */
void BlendByDistance(const std::array<const Sweep *, 2> & sweeps, Volume & output, const Progress & progress);
} // namespace sono
