#include "sonoFineBytes.h"

namespace sono
{
FineByteVolume::FineByteVolume(const Grid & grid)
  : m_Grid(grid)
  , m_Values(std::make_unique_for_overwrite<FineByte[]>(grid.Voxels()))
  , m_Known(grid.size)
{
  ZeroFreshMemory(m_Values.get(), grid.Voxels() * sizeof(FineByte));
}

int FineByteVolume::StoreRow(const Index3 & start, const Estimates & row, int width)
{
  // A table, and no branches, let the compiler vectorise the loop.
  static constexpr auto bitOf = []
  {
    std::array<std::uint32_t, blockSide> bits{};
    std::ranges::generate(bits, [shift = 0]() mutable { return 1U << shift++; });
    return bits;
  }();
  FineByte * __restrict values = &m_Values[m_Grid.Offset(start)];
  std::uint32_t known = 0;
  for (int x = 0; x < width; ++x)
  {
    const std::uint32_t covered = row.coverage[x] > 0 ? ~0U : 0U;
    const auto valueOrZero = std::bit_cast<float>(std::bit_cast<std::uint32_t>(row.values[x]) & covered);
    values[x] = FineByte(valueOrZero);
    known |= bitOf[x] & covered;
  }
  static_assert(blockSide % 8 == 0);
  m_Known.SetBytes(start, known, blockSide / 8);

  // The volume is far larger than the caches, and the block's next slice follows soon.
  if (start.z() + 1 < m_Grid.size.z())
  {
    const FineByte * next = &m_Values[m_Grid.Offset(start + Index3(0, 0, 1))];
    __builtin_prefetch(next);
    __builtin_prefetch(next + width - 1);
  }
  return std::popcount(known);
}

StoredVolume FineByteVolume::Rounded() const
{
  StoredVolume stored(m_Grid, PixelType::UInt8);
  constexpr std::size_t voxelsPerTask = 1 << 19;
  ParallelForRanges(m_Grid.Voxels(), voxelsPerTask,
                    [&](std::size_t first, std::size_t end)
                    {
                      std::transform(m_Values.get() + first, m_Values.get() + end, stored.BytesToFill().data() + first,
                                     [](FineByte value) { return value.Rounded(); });
                    });
  return stored;
}
} // namespace sono
