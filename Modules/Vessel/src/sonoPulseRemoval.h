#pragma once

#include "sonoVesselSlices.h"

namespace sono
{
/** Finds the heartbeat in the sizes of the contours, and shrinks each slice to its size in diastole. The slices are
 * those of each artery. Nothing changes unless the frames have times, and a regular beat stands out of the noise. */
std::optional<VesselPulse> TakeOutPulse(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries);
} // namespace sono
