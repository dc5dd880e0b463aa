#include "sonoKnownVoxels.h"

#include "sonoBlock.h"
#include "sonoParallel.h"

namespace sono
{
namespace
{
/** One bit for each of eight bytes that is not zero. */
KnownVoxels::Bits PackBytes(std::uint64_t bytes)
{
  constexpr std::uint64_t lowSeven = 0x7F7F7F7F7F7F7F7F;
  // Adding 127 to a byte's lower seven bits carries into its top bit unless they are all 0.
  const std::uint64_t topBits = (((bytes & lowSeven) + lowSeven) | bytes) & ~lowSeven;
  return GatherLowestBits(topBits >> 7);
}
} // namespace

KnownVoxels::KnownVoxels(const Index3 & size)
  : m_Size(size)
  , m_WordsPerRow((m_Size.x() + runLength - 1) / runLength + 2)
{
  const std::size_t rows = static_cast<std::size_t>(m_Size.y()) * m_Size.z();
  m_Words = std::make_unique_for_overwrite<Bits[]>(rows * m_WordsPerRow);
  ZeroFreshMemory(m_Words.get(), rows * m_WordsPerRow * sizeof(Bits));
}

KnownVoxels::KnownVoxels(const VoxelMask & mask)
  : KnownVoxels(Grid::Of(mask).size)
{
  constexpr std::size_t rowsPerTask = 1024;
  ParallelForRanges(static_cast<std::size_t>(m_Size.y()) * m_Size.z(), rowsPerTask,
                    [&](std::size_t first, std::size_t end)
                    {
                      std::vector<std::uint64_t> groups((m_Size.x() + 7) / 8);
                      for (std::size_t row = first; row < end; ++row)
                      {
                        std::memcpy(groups.data(), mask.GetBufferPointer() + row * m_Size.x(), m_Size.x());
                        Bits * words = &m_Words[row * m_WordsPerRow + 1];
                        for (std::size_t group = 0; group < groups.size(); ++group)
                        {
                          words[group / 8] |= PackBytes(groups[group]) << (group % 8 * 8);
                        }
                      }
                    });
}
} // namespace sono
