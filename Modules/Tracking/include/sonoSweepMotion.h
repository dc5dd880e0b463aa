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

/** How far the corner of the area that moves most does so. */
double CornerDistanceMm(const Pose & first, const Pose & second, const Rectangle & area);
} // namespace sono
