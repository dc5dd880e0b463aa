#pragma once

#include "sonoSweep.h"

namespace sono
{
/** How far the tissue has moved down since the first frame. Every other strip of the frames gives one of two readings,
 *  whose errors are independent. */
struct DepthShifts
{
  std::vector<std::size_t> frames;
  std::array<Eigen::MatrixXd, 2> readingsMm; // a row for each frame, and a column for each band of depth
  double firstRow = 0;                       // the middle of the first band, in the sweep's pixels
  double bandRows = 1;
  double followedShare = 0; // of a usual frame, whose speckle is found again in the next
};

DepthShifts MeasureDepthShifts(const Sweep & sweep, const Progress & progress);
} // namespace sono
