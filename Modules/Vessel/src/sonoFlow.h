#pragma once

#include "sonoReducedFrames.h"
#include "sonoVesselSlices.h"

namespace sono
{
/** For the usable frames, 1 where colour or power Doppler shows flow and 0 elsewhere, in pixels of about `wantedMm`.
 * Thin coloured marks do not count. Nothing if the sweep shows no flow. */
std::optional<ReducedFrames> FlowIn(const Sweep & sweep, const Vector2 & pixelMm, double wantedMm);

/** The sweep in grey, and black where there is flow, as blood is. */
Sweep::Pointer WithoutFlow(const Sweep & sweep);

/** Says of each slice whether its lumen holds flow, unless none does. */
void MarkFlow(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries);
} // namespace sono
