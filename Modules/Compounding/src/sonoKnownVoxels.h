#pragma once

#include "sonoVolume.h"

namespace sono
{
/** A voxel mask as bits, so that a search looks at a run of 64 voxels along x at once. */
class KnownVoxels
{
public:
  using Bits = std::uint64_t;
  static constexpr int runLength = 64;

  explicit KnownVoxels(const VoxelMask & mask);

  static Bits FirstBits(int count) { return count >= runLength ? ~Bits{} : (Bits{ 1 } << count) - 1; }

  /** Bit i is for the voxel i further along x. Nothing outside the volume is known. */
  Bits Run(const Index3 & start) const
  {
    const auto x = static_cast<unsigned>(start.x() + runLength);
    if (x >= static_cast<unsigned>(m_Size.x() + runLength) ||
        static_cast<unsigned>(start.y()) >= static_cast<unsigned>(m_Size.y()) ||
        static_cast<unsigned>(start.z()) >= static_cast<unsigned>(m_Size.z()))
    {
      return 0;
    }
    const Bits * word =
      &m_Words[(static_cast<std::size_t>(start.z()) * m_Size.y() + start.y()) * m_WordsPerRow + x / runLength];
    const unsigned shift = x % runLength;
    return word[0] >> shift | word[1] << 1 << (runLength - 1 - shift);
  }

private:
  Index3 m_Size;
  std::size_t m_WordsPerRow; // with an empty one at each end
  std::vector<Bits> m_Words;
};
} // namespace sono
