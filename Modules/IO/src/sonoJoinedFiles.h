#pragma once

#include "sonoSweepPlugins.h"

namespace sono
{
/** One sweep of the frames of these files, in this order. It has times if their clocks tell the frames apart. */
Sweep::Pointer JoinFiles(const std::string & name, std::span<const FrameFile> files);
} // namespace sono
