#pragma once

#include "sonoCrossingFit.h"
#include "sonoPosingMethods.h"

namespace sono
{
struct PlacedFrame
{
  Placement place; // not used if the frame is to be left out
  CrossingFit::OfFrame fit = {};
  std::optional<double> uncertaintyMm = std::nullopt;
  double edgeDoubtMm = 0; // as the solution's
};

/** Places every usable frame of one sweep, given the keys of both.
 *
 *  From one frame to the next the speckle gives the step, and the crossings with the other sweep's keys keep the steps
 *  from drifting, also on the way back. That is a Kalman filter with a smoother, so the work grows as the frames do. A
 *  frame that does not look like the key at its place is not used. */
std::vector<PlacedFrame> FollowKeys(const Sweep & sweep, const Vector2 & pixelMm, int which, const SweepCourse & course,
                                    const Stacks & stacks, const Crossings & middle, const Solution & solution,
                                    const CrossingFit & fit, const Progress & progress);
} // namespace sono
