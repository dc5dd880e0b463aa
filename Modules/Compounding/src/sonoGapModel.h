#pragma once

#include "sonoLikeness.h"

namespace sono
{
/** How to interpolate across one gap. */
struct GapModel
{
  double gapMm = 0;
  double follow = 0; // one of followChoices
  Flow flow = {};

  /** The frames as they count in the middle of the gap. Empty if voxels are too large to tell that from its sides. */
  Plane firstSoft = {};
  Plane secondSoft = {};
};

/** Consecutive frames of one path, each bridged to the next. */
struct Stretch
{
  std::span<WorkingFrame> frames;
  double voxelMm = 0;      // across the frames
  double blurVariance = 0; // that voxels add within the frames, in square pixels
};

/** Finds from the frames how much of their detail they share and how noisy their poses are. It scales the frames'
 *  detail by that, in place, and returns a model for the gap after each frame but the last. */
std::vector<GapModel> ModelGaps(const Stretch & stretch, bool withFlow);
} // namespace sono
