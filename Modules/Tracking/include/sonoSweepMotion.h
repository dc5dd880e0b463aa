#pragma once

#include "sonoSweep.h"

namespace sono
{
struct SweepMotion
{
  double lengthMm = 0; // of the path of the image's centre, in steps of 2 mm so that jitter does not count
  std::optional<double> speedMmPerS = std::nullopt;
  double largestGapMm = 0; // between consecutive posed frames, at the corner that moves most
  std::size_t frameBeforeGap = 0;
};

SweepMotion MeasureMotion(const Sweep & sweep);

/** The largest distance by which a corner of the area moves from the first pose to the second. */
double CornerDistanceMm(const Pose & first, const Pose & second, const Rectangle & area);
} // namespace sono
