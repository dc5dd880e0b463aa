#pragma once

#include "sonoVolume.h"

#include <bit>
#include <cstring>

namespace sono
{
/** A voxel mask as bits, so that a search looks at a run of 64 voxels along x at once. */
class KnownVoxels
{
public:
  using Bits = std::uint64_t;
  static constexpr int runLength = 64;

  /** None is known. */
  explicit KnownVoxels(const Index3 & size);
  explicit KnownVoxels(const VoxelMask & mask);

  /** Sets 8 voxels for each byte of the bits, from an x that is a multiple of 8. Threads may set different ones. */
  void SetBytes(const Index3 & start, std::uint32_t bits, std::size_t bytes)
  {
    static_assert(std::endian::native == std::endian::little);
    Bits * row = &m_Words[(static_cast<std::size_t>(start.z()) * m_Size.y() + start.y()) * m_WordsPerRow + 1];
    std::memcpy(reinterpret_cast<std::byte *>(row) + start.x() / 8, &bits, bytes);
  }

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
    return Joined(word, x % runLength);
  }

  /** The runs at 1, 2, ... steps from one that starts at a multiple of 64. Their bounds are worked out once. */
  class Walk
  {
  public:
    /** A step is at most 1 along each axis. */
    Walk(const KnownVoxels & known, const Index3 & start, const Index3 & step, int mostSteps)
      : m_Start(
          &known.m_Words[(static_cast<std::size_t>(start.z()) * known.m_Size.y() + start.y()) * known.m_WordsPerRow +
                         start.x() / runLength + 1])
      , m_Stride((step.z() * known.m_Size.y() + step.y()) * static_cast<std::ptrdiff_t>(known.m_WordsPerRow))
      , m_AlongX(step.x())
      , m_Steps(mostSteps)
    {
      const Index3 end = start + Index3(runLength - 1, 0, 0);
      for (int axis = 0; axis < 3; ++axis)
      {
        if (step[axis] != 0)
        {
          m_Steps = std::min(m_Steps, step[axis] > 0 ? known.m_Size[axis] - 1 - start[axis] : end[axis]);
        }
      }
    }

    /** How many stay within the volume. */
    int Steps() const { return m_Steps; }

    Bits After(int steps) const
    {
      const Bits * word = m_Start + steps * m_Stride;
      if (m_AlongX == 0)
      {
        return word[0];
      }
      // The shift divides by the run's length, and rounds down where a division would round towards 0.
      word += m_AlongX * steps >> std::countr_zero(unsigned{ runLength });
      return Joined(word, static_cast<unsigned>(m_AlongX * steps) % runLength);
    }

    /** The voxels of the run that meet a known one on the way. */
    Bits Any() const
    {
      Bits any = 0;
      if (m_AlongX != 0 && m_Steps < runLength)
      {
        return m_AlongX > 0 ? AnySlanted<1>() : AnySlanted<-1>();
      }
      for (int steps = 1; steps <= m_Steps; ++steps)
      {
        any |= After(steps);
      }
      return any;
    }

  private:
    /** From the far end back, so that each step shifts by one. */
    template <int alongX>
    Bits AnySlanted() const
    {
      Bits own = 0;
      Bits next = 0;
      for (int steps = m_Steps; steps > 0; --steps)
      {
        const Bits * word = m_Start + steps * m_Stride;
        own |= word[0];
        next |= word[alongX];
        own = alongX > 0 ? own >> 1 | next << (runLength - 1) : own << 1 | next >> (runLength - 1);
        next = alongX > 0 ? next >> 1 : next << 1;
      }
      return own;
    }

    const Bits * m_Start;
    std::ptrdiff_t m_Stride;
    int m_AlongX;
    int m_Steps;
  };

private:
  /** The run that starts `shift` bits into the first of two words. Two shifts avoid one by 64, which is undefined. */
  static Bits Joined(const Bits * word, unsigned shift)
  {
    return word[0] >> shift | word[1] << 1 << (runLength - 1 - shift);
  }

  Index3 m_Size;
  std::size_t m_WordsPerRow; // with an empty one at each end
  std::unique_ptr<Bits[]> m_Words;
};
} // namespace sono
