#pragma once

#include "sonoSweep.h"

namespace sono
{
struct UnpressedSweep
{
  Sweep::Pointer sweep; // unchanged unless it is better
  bool isBetter = false;
  bool sharesSpeckle = false; // from each frame to the next; without that, it cannot tell
  double movedMm = 0;         // RMS over frames and depths
  double largestMm = 0;

  /** How far the tissue wanders in depth, RMS, in strips of the frames that the correction was not fitted on. */
  double wanderBeforeMm = 0;
  double wanderAfterMm = 0;
};

/** Takes changes of the probe's pressure out of a dense, posed sweep, after Treece et al. (2002). The speckle tells how
 * far each depth moves from one frame to the next, beyond what the poses say. The frames are stretched back by that, to
 * the sweep's mean pressure. */
UnpressedSweep Unpress(
  const Sweep & sweep, const Progress & progress = [](double) {});
} // namespace sono
