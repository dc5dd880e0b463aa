#pragma once

#include <array>
#include <cstddef>

namespace sono
{
/** The volume is built in cubes of voxels. One thread works on a block at a time and takes its frames in their order,
 *  so no sum depends on the threads, and a block's sums stay in the processor's cache. */
constexpr int blockSide = 24;

/** A block's sums have a rim of one voxel, which takes what spills over and is never read. */
constexpr int paddedSide = blockSide + 2;
constexpr int paddedVoxels = paddedSide * paddedSide * paddedSide;

constexpr int TallyIndex(int x, int y, int z)
{
  return ((z + 1) * paddedSide + y + 1) * paddedSide + x + 1;
}

/** What has been gathered for a voxel; it starts as zeros. */
struct alignas(16) Tally
{
  double sum;
  double weight;
};

struct Block
{
  std::array<int, 3> origin; // the index of its first voxel
  Tally * tallies;           // paddedVoxels of them
};

/** The result for one row of a block. */
struct Estimates
{
  std::array<float, blockSide> values;
  std::array<float, blockSide> coverage; // 0 where there is no value
};

/** Divides a row's sums by their weights, where those are at least `leastWeight`. */
void EstimateMeans(const Tally * tallies, double leastWeight, Estimates & estimates);

/** Kernels read whole vectors, so arrays that they read have this many spare elements at their end. */
constexpr std::size_t vectorSlack = 64;
} // namespace sono
