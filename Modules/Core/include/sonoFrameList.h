#pragma once

#include "sonoText.h"

namespace sono
{
/** Ascending numbers as "frame 3", or as "frames 3, 7 to 12". */
inline std::string DescribeFrames(std::span<const std::size_t> frames)
{
  return (frames.size() == 1 ? "frame " : "frames ") + DescribeRanges(frames);
}
} // namespace sono
