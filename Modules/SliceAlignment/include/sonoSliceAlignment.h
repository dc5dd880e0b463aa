#pragma once

#include "sonoReducedFrames.h"
#include "sonoSliceAlignmentFilter.h"

namespace sono
{
/** Lays each frame rigidly on its neighbours by normalised correlation, searching a third of the frame and 18 degrees
 *  each way. The middle frame stays. Frames 2, 4 and 8 apart are matched too, and all matches are solved together, so
 *  errors do not add up along the sweep. The first level smooths by a fortieth of the frame, and each further one by
 * half. */
std::vector<SliceAlignment> AlignSlices(
  const ReducedFrames & frames, std::size_t levels, const Progress & progress = [](double) {});

/** The same move in space, about z. */
Pose InSpace(const Eigen::Isometry2d & move);
} // namespace sono
