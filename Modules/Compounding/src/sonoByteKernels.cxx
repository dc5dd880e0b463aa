#include "sonoStrips.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoByteKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "sonoLaneSelection.h"

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr int mostRunLanes = 16;
using RunTag = hn::CappedTag<std::uint32_t, mostRunLanes>;
using RunWords = hn::Vec<RunTag>;

/** Runs of pixels that go to the same voxel. A run's word holds its sum, and above that its count. */
class Runs
{
public:
  static constexpr int countShift = 20;

  /** A run may join all pixels of a strip, whose sum and count must both fit. */
  static constexpr int mostRows = 255;
  static_assert(mostRunLanes * mostRows * UINT8_MAX < 1 << countShift);
  static_assert(mostRunLanes * mostRows < 1 << (32 - countShift));

  explicit Runs(const Block & block)
    : m_Tallies(reinterpret_cast<std::byte *>(block.tallies))
  {
  }

  /** Takes the lanes that `end`. It returns the new number of runs, which the caller keeps in a register. */
  HWY_INLINE std::size_t Append(std::size_t count, hn::Mask<RunTag> end, RunWords voxels, RunWords words)
  {
    const RunTag w;
    hn::StoreU(SelectedFirst(voxels, end), w, m_Voxels + count);
    hn::StoreU(SelectedFirst(words, end), w, m_Words + count);
    return count + hn::CountTrue(w, end);
  }

  void Drain(std::size_t count)
  {
    count = JoinNeighbours(count);
    const RunTag w;
    HWY_ALIGN ByteTally sums[room];
    for (std::size_t i = 0; i < count; i += hn::Lanes(w))
    {
      const auto words = hn::Load(w, m_Words + i);
      hn::StoreInterleaved2(hn::And(words, hn::Set(w, (1 << countShift) - 1)), hn::ShiftRight<countShift>(words), w,
                            &sums[i].sum);
    }
    std::byte * tallies = m_Tallies;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i)
    {
      // Both halves in one addition: the sum never carries into the count.
      std::uint64_t tally = 0;
      std::memcpy(&tally, tallies + m_Voxels[i] * sizeof tally, sizeof tally);
      tally += __builtin_bit_cast(std::uint64_t, sums[i]);
      std::memcpy(tallies + m_Voxels[i] * sizeof tally, &tally, sizeof tally);
    }
  }

private:
  /** Neighbouring columns mostly leave a voxel in the same row, so their runs follow each other. */
  HWY_INLINE std::size_t JoinNeighbours(std::size_t count)
  {
    const RunTag w;
    const hn::RebindToSigned<RunTag> n;
    const auto lanes = static_cast<std::int32_t>(hn::Lanes(w));
    const auto lane = hn::Iota(n, 0);
    const auto shifted = [&](RunWords words, int by) HWY_ATTR
    {
      const auto from = hn::Sub(lane, hn::Set(n, by));
      return hn::IfThenZeroElse(hn::RebindMask(w, hn::Lt(from, hn::Zero(n))),
                                hn::TableLookupLanes(words, hn::IndicesFromVec(w, hn::Max(from, hn::Zero(n)))));
    };
    hn::StoreU(hn::Zero(w), w, m_Voxels + count);
    m_Voxels[count + lanes] = 0;
    hn::StoreU(hn::Zero(w), w, m_Words + count);
    std::size_t joined = 0;
    for (std::size_t i = 0; i < count; i += lanes)
    {
      const auto voxels = hn::Load(w, m_Voxels + i);
      const auto end =
        hn::Or(hn::Ne(voxels, hn::LoadU(w, m_Voxels + i + 1)), hn::RebindMask(w, hn::Eq(lane, hn::Set(n, lanes - 1))));
      // A running total over the lanes. The differences between its values at the ends are the joined runs.
      auto totals = hn::Load(w, m_Words + i);
      for (int by = 1; by < lanes; by *= 2)
      {
        totals = hn::Add(totals, shifted(totals, by));
      }
      totals = SelectedFirst(totals, end);
      hn::StoreU(SelectedFirst(voxels, end), w, m_Voxels + joined);
      hn::StoreU(hn::Sub(totals, shifted(totals, 1)), w, m_Words + joined);
      joined += hn::CountTrue(w, end);
    }
    return joined;
  }

  static constexpr std::size_t room = mostRunLanes * (mostRows + 1) + vectorSlack;

  std::byte * m_Tallies;
  HWY_ALIGN std::uint32_t m_Voxels[room];
  HWY_ALIGN std::uint32_t m_Words[room];
};

/** Goes down a strip of columns, one in each lane. A lane adds up its pixels until they leave their voxel. */
template <bool masked>
HWY_INLINE void AddStrip(const PlacedPixels & frame, const Block & block, const Strip & strip, Runs & runs)
{
  const int column = strip.column;
  const RunTag w;
  const hn::RebindToSigned<RunTag> n;
  const hn::Rebind<std::uint8_t, RunTag> b;
  const auto offsetsOf = [&](int axis) HWY_ATTR
  {
    return hn::Sub(hn::LoadU(w, &frame.columnOffsets[axis][column]),
                   hn::Set(w, static_cast<std::uint32_t>(block.origin[axis]) << fractionBits));
  };
  const auto offsetsX = offsetsOf(0);
  const auto offsetsY = offsetsOf(1);
  const auto offsetsZ = offsetsOf(2);
  const auto inFrame = hn::RebindMask(w, hn::Lt(hn::Iota(n, 0), hn::Set(n, strip.columns)));
  const auto onePixel = hn::Set(w, 1 << Runs::countShift);
  const auto side = hn::Set(w, paddedSide);
  const std::size_t stride = frame.stride;
  const std::uint8_t * bytes = frame.bytes + column;
  const std::uint8_t * weights = masked ? frame.weights + column : nullptr;
  const auto * rowStarts = frame.rowStarts.data();

  auto voxels = hn::Zero(w);
  auto words = hn::Zero(w);
  std::size_t count = 0;
  for (int row = strip.row, endRow = strip.endRow; row < endRow; ++row)
  {
    hwy::Prefetch(bytes + row * stride + vectorSlack);
    const auto x = hn::ShiftRight<fractionBits>(hn::Add(offsetsX, hn::Set(w, rowStarts[row][0])));
    const auto y = hn::ShiftRight<fractionBits>(hn::Add(offsetsY, hn::Set(w, rowStarts[row][1])));
    const auto z = hn::ShiftRight<fractionBits>(hn::Add(offsetsZ, hn::Set(w, rowStarts[row][2])));
    // A coordinate below the block has wrapped around to a large one, so one comparison tests both sides.
    const auto largest = hn::BitCast(n, hn::Max(x, hn::Max(y, z)));
    auto counts = hn::And(inFrame, hn::RebindMask(w, hn::Lt(largest, hn::Set(n, blockSide))));
    if constexpr (masked)
    {
      counts = hn::And(counts, hn::Ne(hn::PromoteTo(w, hn::LoadU(b, weights + row * stride)), hn::Zero(w)));
    }
    const auto index =
      hn::Add(hn::Mul(hn::Add(hn::Mul(z, side), y), side), hn::Add(x, hn::Set(w, TallyIndex(0, 0, 0))));
    const auto next = hn::IfThenElseZero(counts, index); // 0 stands for no voxel
    const auto end = hn::Ne(next, voxels);
    count = runs.Append(count, hn::And(end, hn::Ne(voxels, hn::Zero(w))), voxels, words);
    const auto pixels = hn::Or(hn::PromoteTo(w, hn::LoadU(b, bytes + row * stride)), onePixel);
    words = hn::Add(hn::IfThenZeroElse(end, words), pixels);
    voxels = next;
  }
  runs.Drain(runs.Append(count, hn::Ne(voxels, hn::Zero(w)), voxels, words));
}

void AddBytes(PlacedFrames frames, const Block & block)
{
  Runs runs(block);
  std::vector<Strip> strips;
  for (const PlacedPixels * frame : frames)
  {
    FindStrips(*frame, block, { static_cast<int>(hn::Lanes(RunTag())), Runs::mostRows, 0 }, strips);
    for (const Strip & strip : strips)
    {
      if (frame->weights)
      {
        AddStrip<true>(*frame, block, strip, runs);
      }
      else
      {
        AddStrip<false>(*frame, block, strip, runs);
      }
    }
  }
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddBytes);

void AddBytes(PlacedFrames frames, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddBytes)(frames, block);
}
} // namespace sono
#endif
