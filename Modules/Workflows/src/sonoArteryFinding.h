#pragma once

#include "sonoMeasureVessel.h"
#include "sonoSweepInput.h"

namespace sono
{
/** A prepared sweep, or the slices of a volume: in the direction of these contours, if there are any. */
Sweep::Pointer OpenForArtery(Job & job, const SweepInput & input, const SweepOrVolume & scan, bool needsPoses,
                             std::span<const Contour> contours = {});

/** They are rounded as their table would, so that feeding that back gives the same result. */
std::vector<Contour> FindArtery(Job & job, const SweepInput & input, const Sweep & sweep,
                                const ArteryOptions & options);
} // namespace sono
