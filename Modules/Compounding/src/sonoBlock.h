#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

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

/** Takes the place of a Tally, in half its room, where 8-bit pixels each count once in one voxel. */
struct ByteTally
{
  static constexpr double mostPixels = 1 << 23; // beyond that, the sum could need the sign's bit

  std::uint32_t sum;
  std::uint32_t count;
};

/** Takes the place of a Tally, in half its room, where pixels are first summed in cells. */
struct SingleTally
{
  static constexpr double mostPixels = 1 << 20; // some thousand additions, whose rounding stays below 1e-5 of the sum

  float sum;
  float weight;
};

struct Block
{
  std::array<int, 3> origin; // the index of its first voxel
  Tally * tallies;           // paddedVoxels of them, or of one of the smaller kinds
};

/** The result for one row of a block. */
struct Estimates
{
  std::array<float, blockSide> values;
  std::array<float, blockSide> coverage; // 0 where there is no value
};

/** Divides a row's sums by their weights, where those are at least `leastWeight`. */
void EstimateMeans(const Tally * tallies, double leastWeight, Estimates & estimates);
void EstimateMeans(const SingleTally * tallies, float leastWeight, Estimates & estimates);
void EstimateMeans(const ByteTally * tallies, Estimates & estimates);

constexpr std::size_t cacheLineBytes = 64;

/** Packs eight bytes that are each 0 or 1 into eight bits. The product shifts each one's bit into the highest byte. */
constexpr std::uint32_t GatherLowestBits(std::uint64_t bytes)
{
  return static_cast<std::uint32_t>(bytes * 0x0102040810204080 >> 56);
}

/** Kernels read whole vectors, so arrays that they read have this many spare elements at their end. */
constexpr std::size_t vectorSlack = 64;
} // namespace sono
