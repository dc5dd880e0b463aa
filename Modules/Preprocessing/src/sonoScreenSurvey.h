#pragma once

#include "sonoSweep.h"

namespace sono
{
/** What some frames of a sweep have in common. */
struct Screen
{
  PixelWeights changing;
  PixelWeights drawn; // the same in all frames, and brighter than the ground
  Plane range;        // from the darkest to the brightest
  Plane darkest;
};

Screen Survey(const Sweep & sweep);
} // namespace sono
