#pragma once

#include "sonoProfiles.h"

namespace sono
{
/** The frames at which the probe turns back. While it goes on, the frames before and after a place differ more from
 * each other than from the frame at it. At a turn they show the same tissue, and differ less.
 *
 *  `travel` is how far the probe has gone at each frame, in either direction. Frames are compared at multiples of
 *  `stationStep` to either side. `dense` frames share their speckle, and are seldom alike by chance. */
std::vector<std::size_t> FindTurns(std::span<const Profiles> sketches, const std::vector<double> & travel,
                                   double stationStep, bool dense, const ProfileGrid & grid);
} // namespace sono
