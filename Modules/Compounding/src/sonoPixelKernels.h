#pragma once

#include "sonoBlock.h"

#include <cstdint>
#include <span>
#include <vector>

namespace sono
{
/** Voxel coordinates are fixed-point numbers that wrap around; within a block they are exact. Sums of integers come
 *  out the same in every block and on every processor, so each pixel lands in exactly one place. */
constexpr int fractionBits = 24;

inline std::uint32_t ToFixedPoint(double voxels)
{
  // Adding 1.5 * 2^52 leaves the rounded integer in the lowest bits.
  return static_cast<std::uint32_t>(__builtin_bit_cast(std::uint64_t, voxels * (1 << fractionBits) + 0x1.8p52));
}

/** A frame and where its pixels lie. The integer part of a coordinate is the lowest voxel that the pixel goes to. */
struct PlacedPixels
{
  const std::uint8_t * bytes;   // either these
  const float * grey;           // or these
  const std::uint8_t * weights; // optional
  std::size_t stride;
  std::array<int, 2> columns; // the first and the last
  std::array<int, 2> rows;

  std::array<double, 3> origin; // of pixel (0, 0), in voxels
  std::array<double, 3> perColumn;
  std::array<double, 3> perRow;
  std::array<std::vector<std::uint32_t>, 3> columnOffsets; // column * perColumn, in fixed point
  std::vector<std::array<std::uint32_t, 3>> rowStarts;     // origin + row * perRow, in fixed point

  /** The image's row and column change by these, per voxel along each axis. */
  std::array<double, 3> rowGradient;
  std::array<double, 3> columnGradient;
};

using PlacedFrames = std::span<const PlacedPixels * const>;

/** These add weighted values and their weights. The first two do so in Tallies. */
void AddNearestMeans(PlacedFrames frames, const Block & block);
void AddLinearMeans(PlacedFrames frames, const Block & block);
void AddLinearMeansInSingles(PlacedFrames frames, const Block & block);

/** AddNearestMeans for bytes whose weights are full or 0, in ByteTallies. */
void AddBytes(PlacedFrames frames, const Block & block);

/** The Tally's sum is the value itself: the largest, or else the latest. */
void AddReplacing(PlacedFrames frames, bool linear, bool keepsLargest, const Block & block);
} // namespace sono
