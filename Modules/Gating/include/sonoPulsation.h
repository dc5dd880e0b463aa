#pragma once

#include "sonoSweep.h"

namespace sono
{
struct Pulsation
{
  std::vector<double> beatsS; // when the lumen widens fastest, which is some time after the R peak
  double regularity = 0;      // the correlation of the signal with itself one cycle later
  double periodS = 0;
};

/** Finds the heartbeat in the images, from how much of each is dark and how the edges of that move apart. Neither
 * changes as the probe slides. It needs 3 s at 8 frames a second, and throws if nothing pulses at 35 to 180 beats a
 * minute. */
Pulsation FindPulsation(
  const Sweep & sweep, const Progress & progress = [](double) {});

/** The same, with nothing instead of an error. */
std::optional<Pulsation> SeekPulsation(const Sweep & sweep, const Progress & progress);
} // namespace sono
