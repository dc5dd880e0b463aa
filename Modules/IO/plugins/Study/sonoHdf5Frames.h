#pragma once

#include "sonoFrameSource.h"
#include "sonoHdf5.h"

namespace sono
{
/** The first `count` of a group's array "frames", read when they are needed. Without one, frames that have no pixels.
 */
std::shared_ptr<const FrameSource> Hdf5FramesOf(hid_t group, std::size_t count, const std::string & name);
} // namespace sono
