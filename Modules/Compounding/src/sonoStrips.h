#pragma once

#include "sonoPixelKernels.h"

namespace sono
{
/** Some columns of a frame, one for each lane of a vector. A kernel goes down them row by row. */
struct Strip
{
  int column;
  int columns;
  int row;
  int endRow;
};

struct StripShape
{
  int mostColumns;
  int mostRows;
  int rimVoxels; // 1 if a pixel also goes to the next voxel along each axis
};

/** Replaces `strips` by those that cover the frame's pixels that reach the block. They cover some others too, which lie
 *  too near for their coordinates to wrap around into it. */
void FindStrips(const PlacedPixels & frame, const Block & block, const StripShape & shape, std::vector<Strip> & strips);
} // namespace sono
