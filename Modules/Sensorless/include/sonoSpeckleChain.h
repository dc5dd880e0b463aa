#pragma once

#include "sonoSweep.h"

namespace sono
{
/** What the speckle tells of the probe's move from one usable frame to the next, with no calibration. */
struct SpeckleStep
{
  Vector3 inPlane = Vector3::Zero(); // across and down in millimetres at the middle of the image area, and the roll

  /** Across the plane, in either direction, in units of the distance at which speckle correlates by 1 / e. Noise makes
   *  it a little positive or negative while the probe stands, but that does not add up. */
  double travel = 0;

  bool lost = false; // the frames do not correlate, and the move is a guess
};

/** Matches each frame with an earlier one, which stays until the probe has left its speckle behind. So a slow stretch
 * or a pause adds no drift. Frames that are too small for speckle are all lost. */
std::vector<SpeckleStep> ChainSpeckle(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress);
} // namespace sono
