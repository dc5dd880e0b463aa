#pragma once

#include "sonoParallel.h"
#include "sonoStatistics.h"
#include "sonoSweep.h"

namespace sono
{
struct ChannelLine
{
  struct Centre
  {
    std::size_t frame = 0;
    Vector2 pixel;
    Vector3 point;
    double distanceMm = 0; // from the line
  };

  std::vector<Centre> centres;
  Vector3 point; // the line's
  Vector3 direction;
  double lengthMm = 0;
  ErrorSummary distanceMm;
  Sweep::Pointer sweep; // with the frames that do not show the channel left out
};

/** Finds a straight channel of that diameter in each frame that cuts across it, and fits a line through its centres.
 *  A perfect system would put them all on the line, so their distances are its error in tracking, timing and
 * calibration, as far as the probe's motion brings that out. Throws if fewer than five frames show the channel. */
ChannelLine FitChannelLine(
  const Sweep & sweep, double diameterMm, const Progress & progress = [](double) {});
} // namespace sono
