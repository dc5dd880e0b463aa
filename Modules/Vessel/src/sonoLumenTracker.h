#pragma once

#include "sonoLumenFit.h"
#include "sonoParallel.h"

namespace sono
{
constexpr double leastLumenConfidence = 0.25;

/** A shorter piece of an artery cannot be modelled. */
constexpr double leastBranchMm = 4;

/** What an image shows of the artery: one lumen, or beyond the fork those of the two branches. */
struct ImageLumens
{
  std::array<std::optional<RadialContour>, 2> lumens = {};
  bool forked = false;
};

/** Follows a lumen through all images, both ways, and into the other branch if it starts in one. */
std::vector<ImageLumens> TrackLumens(const ArteryImages & images, std::size_t start, const RadialContour & lumen,
                                     const Progress & progress);
} // namespace sono
