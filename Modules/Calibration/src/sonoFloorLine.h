#pragma once

#include "sonoSweep.h"

namespace sono
{
/** The echo of a flat floor, in pixels. */
struct FloorLine
{
  std::size_t frame;
  double middleRow; // at the middle column of the image area
  double slope;     // rows for each column
};

/** In the usable frames that show one bright line. Throws if fewer than `least` do. */
std::vector<FloorLine> FindFloorLines(const Sweep & sweep, std::size_t least, const Progress & progress);
} // namespace sono
