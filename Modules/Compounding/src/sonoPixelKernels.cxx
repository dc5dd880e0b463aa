#include "sonoPixelKernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoPixelKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

// After Highway, which says what it is compiled for.
#include "sonoTallyAdding.h"

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;
using Words = hn::Rebind<std::uint32_t, Floats>;
using Integers = hn::Rebind<std::int32_t, Floats>;

constexpr std::array<int, 8> cornerOffsets{ 0,
                                            1,
                                            paddedSide,
                                            paddedSide + 1,
                                            paddedSide * paddedSide,
                                            paddedSide * paddedSide + 1,
                                            paddedSide * paddedSide + paddedSide,
                                            paddedSide * paddedSide + paddedSide + 1 };

/** Pixels that have been located, a vector at a time, and wait to be added one by one. */
struct Queue
{
  static constexpr int length = 256;
  static constexpr int room = 2 * length + vectorSlack;

  int count = 0;
  std::uint32_t index[room]; // of the tally of the pixel's lowest voxel
  float fraction[3][room];
  float valueAndWeight[2 * room]; // the value is weighted
};

template <bool linear>
HWY_INLINE void Enqueue(const PlacedPixels & frame, const std::array<std::uint32_t, 3> & rowStart, int row, int first,
                        int count, Queue & queue)
{
  const Floats f;
  const Words w;
  const Integers n;
  const hn::Rebind<std::uint8_t, Floats> b;
  const auto loadBytes = [&](const std::uint8_t * bytes) HWY_ATTR
  { return hn::ConvertTo(f, hn::PromoteTo(n, hn::LoadU(b, bytes))); };

  const std::size_t start = row * frame.stride + first;
  const std::uint8_t * bytes = frame.bytes;
  const std::uint8_t * weights = frame.weights;
  const float * grey = frame.grey;
  const std::array offsets{ &frame.columnOffsets[0][first], &frame.columnOffsets[1][first],
                            &frame.columnOffsets[2][first] };
  const int queued = queue.count;

  // A block takes a short piece of each row, which is no pattern that the processor sees coming.
  constexpr int prefetchedRows = 16;
  const std::size_t below = start + std::min(prefetchedRows, frame.rows[1] - row) * frame.stride;
  for (const std::size_t pixel : { below, below + count })
  {
    hwy::Prefetch(bytes ? bytes + pixel : reinterpret_cast<const std::uint8_t *>(grey + pixel));
  }
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(f)))
  {
    const auto locate = [&](int axis) HWY_ATTR
    {
      const auto fixed = hn::Add(hn::Set(w, rowStart[axis]), hn::LoadU(w, offsets[axis] + i));
      if constexpr (linear)
      {
        const auto fraction = hn::ConvertTo(f, hn::BitCast(n, hn::And(fixed, hn::Set(w, (1 << fractionBits) - 1))));
        hn::StoreU(hn::Mul(fraction, hn::Set(f, 1.0F / (1 << fractionBits))), f, &queue.fraction[axis][queued + i]);
      }
      return hn::ShiftRight<fractionBits>(fixed);
    };
    const auto x = locate(0);
    const auto y = locate(1);
    const auto z = locate(2);
    const auto side = hn::Set(w, paddedSide);
    const auto inside = hn::Lt(hn::BitCast(n, hn::Max(x, hn::Max(y, z))), hn::Set(n, blockSide + 1));
    const auto index = hn::Add(hn::Mul(hn::Add(hn::Mul(z, side), y), side), x);
    hn::StoreU(hn::IfThenElseZero(hn::RebindMask(w, inside), index), w, &queue.index[queued + i]);

    const auto value = bytes ? loadBytes(bytes + start + i) : hn::LoadU(f, grey + start + i);
    const auto given = weights ? hn::Div(loadBytes(weights + start + i), hn::Set(f, UINT8_MAX)) : hn::Set(f, 1);
    const auto weight = hn::IfThenElseZero(hn::RebindMask(f, inside), given);
    hn::StoreInterleaved2(hn::Mul(value, weight), weight, f, &queue.valueAndWeight[2 * (queued + i)]);
  }
  queue.count = queued + count;
}

/** Passes the frame's pixels that reach the block to `drain`, in their order. */
template <bool linear, typename Drain>
HWY_INLINE void VisitPixels(const PlacedPixels & frame, const Block & block, Queue & queue, Drain drain)
{
  // In the coordinates of the padded block. The slack covers the rounding to fixed point.
  constexpr double slack = 1e-5;
  constexpr double low = (linear ? 0 : 1) - slack;
  constexpr double high = blockSide + 1 + slack;
  std::array<double, 3> origin{};
  std::array<double, 3> firstAtRowZero{};
  std::array<double, 3> lastAtRowZero{};
  std::array<double, 3> columnsPerRow{};
  double middleRow = 0;
  double halfRows = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    origin[axis] = frame.origin[axis] - block.origin[axis] + 1;
    const double perVoxel = 1 / std::copysign(std::max(std::abs(frame.perColumn[axis]), 1e-12), frame.perColumn[axis]);
    firstAtRowZero[axis] = ((perVoxel > 0 ? low : high) - origin[axis]) * perVoxel;
    lastAtRowZero[axis] = ((perVoxel > 0 ? high : low) - origin[axis]) * perVoxel;
    columnsPerRow[axis] = -frame.perRow[axis] * perVoxel;
    middleRow += frame.rowGradient[axis] * ((low + high) / 2 - origin[axis]);
    halfRows += std::abs(frame.rowGradient[axis]) * (high - low) / 2;
  }
  const int firstRow = static_cast<int>(std::clamp<double>(middleRow - halfRows, frame.rows[0], frame.rows[1]));
  const int lastRow = static_cast<int>(std::clamp<double>(middleRow + halfRows, frame.rows[0], frame.rows[1]));

  for (int row = firstRow; row <= lastRow; ++row)
  {
    double from = frame.columns[0];
    double to = frame.columns[1];
    for (int axis = 0; axis < 3; ++axis)
    {
      from = std::max(from, firstAtRowZero[axis] + row * columnsPerRow[axis]);
      to = std::min(to, lastAtRowZero[axis] + row * columnsPerRow[axis]);
    }
    if (from > to)
    {
      continue;
    }
    std::array<std::uint32_t, 3> rowStart{};
    for (int axis = 0; axis < 3; ++axis)
    {
      rowStart[axis] =
        frame.rowStarts[row][axis] - (static_cast<std::uint32_t>(block.origin[axis] - 1) << fractionBits);
    }
    const int end = static_cast<int>(to) + 1;
    for (int first = static_cast<int>(std::ceil(from)); first < end; first += Queue::length)
    {
      Enqueue<linear>(frame, rowStart, row, first, std::min(end - first, Queue::length), queue);
      if (queue.count >= Queue::length)
      {
        drain();
      }
    }
  }
}

/** Neighbouring pixels mostly add to the same sum, and would wait for each other. Taking turns among four parts of the
 *  queue keeps four additions going. */
template <typename Add>
HWY_INLINE void DrainInterleaved(Queue & queue, Add add)
{
  const int count = std::exchange(queue.count, 0);
  const int part = count / 4;
  for (int i = 0; i < part; ++i)
  {
    add(i);
    add(i + part);
    add(i + 2 * part);
    add(i + 3 * part);
  }
  for (int i = 4 * part; i < count; ++i)
  {
    add(i);
  }
}

template <bool linear, typename Drain>
HWY_INLINE void VisitFrames(PlacedFrames frames, const Block & block, Queue & queue, Drain drain)
{
  for (const PlacedPixels * frame : frames)
  {
    VisitPixels<linear>(*frame, block, queue, drain);
  }
  drain();
}

void AddNearestMeans(PlacedFrames frames, const Block & block)
{
  Queue queue;
  VisitFrames<false>(frames, block, queue,
                     [&queue, tallies = block.tallies]() HWY_ATTR {
                       DrainInterleaved(queue, [&](int i) HWY_ATTR
                                        { AddPair(&queue.valueAndWeight[2 * i], tallies[queue.index[i]]); });
                     });
}

/** As in PLUS, a pixel replaces only those of its eight voxels that have at least an eighth of it. */
template <bool linear>
void Replace(PlacedFrames frames, bool keepsLargest, const Block & block)
{
  Queue queue;
  const auto replace = [&](int i) HWY_ATTR
  {
    const float weight = queue.valueAndWeight[2 * i + 1];
    if (weight == 0)
    {
      return;
    }
    const double value = queue.valueAndWeight[2 * i] / weight;
    std::array<float, 8> shares{ 1 };
    unsigned corners = 1;
    if constexpr (linear)
    {
      constexpr float leastShare = 1.0F / 8;
      corners = 0;
      for (unsigned corner = 0; corner < 8; ++corner)
      {
        const auto along = [&](int axis)
        { return (corner >> axis & 1) != 0 ? queue.fraction[axis][i] : 1 - queue.fraction[axis][i]; };
        shares[corner] = along(0) * along(1) * along(2);
        corners |= static_cast<unsigned>(shares[corner] >= leastShare) << corner;
      }
    }
    for (; corners != 0; corners &= corners - 1)
    {
      const auto corner = hwy::Num0BitsBelowLS1Bit_Nonzero32(corners);
      Tally & tally = block.tallies[queue.index[i] + cornerOffsets[corner]];
      tally.sum = !keepsLargest || tally.weight == 0 ? value : std::max(value, tally.sum);
      tally.weight += shares[corner] * weight;
    }
  };
  VisitFrames<linear>(frames, block, queue,
                      [&]() HWY_ATTR
                      {
                        for (int i = 0, count = std::exchange(queue.count, 0); i < count; ++i)
                        {
                          replace(i);
                        }
                      });
}

void AddReplacing(PlacedFrames frames, bool linear, bool keepsLargest, const Block & block)
{
  (linear ? Replace<true> : Replace<false>)(frames, keepsLargest, block);
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddNearestMeans);
HWY_EXPORT(AddReplacing);

void AddNearestMeans(PlacedFrames frames, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddNearestMeans)(frames, block);
}

void AddReplacing(PlacedFrames frames, bool linear, bool keepsLargest, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddReplacing)(frames, linear, keepsLargest, block);
}
} // namespace sono
#endif
