#pragma once

#include "sonoMeasureVessel.h"
#include "sonoSweepInput.h"

namespace sono
{
/** A prepared sweep, or the slices of a volume: in the direction of these contours, if there are any. With
 *  corrections, even if none is set, the sweep needs poses. */
Sweep::Pointer OpenForArtery(Job & job, SweepInput & input, const SweepOrVolume & scan,
                             const std::optional<CorrectionOptions> & corrections,
                             std::span<const Contour> contours = {});

/** They are rounded as their table would, so that feeding that back gives the same result. */
std::vector<Contour> FindArtery(Job & job, const SweepInput & input, const Sweep & sweep,
                                const ArteryOptions & options);
} // namespace sono
