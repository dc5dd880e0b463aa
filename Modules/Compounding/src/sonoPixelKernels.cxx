#include "sonoPixelKernels.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoPixelKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/aligned_allocator.h>
#include <hwy/cache_control.h>
#include <hwy/highway.h>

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
  const std::size_t below = start + std::min(8, frame.rows[1] - row) * frame.stride;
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
    const auto given = weights ? hn::Div(loadBytes(weights + start + i), hn::Set(f, 255)) : hn::Set(f, 1);
    const auto weight = hn::IfThenElseZero(hn::RebindMask(f, inside), given);
    hn::StoreInterleaved2(hn::Mul(value, weight), weight, f, &queue.valueAndWeight[2 * (queued + i)]);
  }
  queue.count = queued + count;
}

/** Passes the frame's pixels that reach the block to `drain`, in their order. `endRow` follows each row that has some.
 */
template <bool linear, typename Drain, typename EndRow>
HWY_INLINE void VisitPixels(const PlacedPixels & frame, const Block & block, Queue & queue, Drain drain, EndRow endRow)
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
      rowStart[axis] = ToFixedPoint(frame.origin[axis] + row * frame.perRow[axis]) -
                       (static_cast<std::uint32_t>(block.origin[axis] - 1) << fractionBits);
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
    endRow();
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

HWY_INLINE void AddPair(const float * pair, Tally & tally)
{
  const hn::CappedTag<double, 2> d;
  const hn::Rebind<float, decltype(d)> f;
  auto * sums = reinterpret_cast<double *>(&tally);
  for (std::size_t i = 0; i < 2; i += hn::Lanes(d))
  {
    hn::Store(hn::Add(hn::Load(d, sums + i), hn::PromoteTo(d, hn::LoadU(f, pair + i))), d, sums + i);
  }
}

/** Sums for the space between eight voxels: a value and a weight for each corner. That is one cache line, and one
 *  addition for a pixel where vectors are wide. They are single precision, so they are emptied into the tallies before
 *  many pixels have met. */
class Cells
{
public:
  static constexpr int mostPixels = 512;

  Cells()
    : m_Sums(hwy::AllocateAligned<float>(paddedVoxels * cellFloats))
    , m_Touched(paddedVoxels + vectorSlack)
  {
    std::fill_n(m_Sums.get(), paddedVoxels * cellFloats, 0.0F);
  }

  void Drain(Queue & queue)
  {
    // The lower corner's share is taken as (fraction - 1), which saves a step; Empty() mends the signs.
    HWY_ALIGN static constexpr float lower[3][cellFloats] = { { 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0 },
                                                              { 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0 },
                                                              { 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0 } };
    const Floats f;
    float * HWY_RESTRICT sums = m_Sums.get();
    std::uint8_t * HWY_RESTRICT touched = m_Touched.data();
    DrainInterleaved(queue,
                     [&](int i) HWY_ATTR
                     {
                       const std::size_t index = queue.index[i];
                       touched[index] = 1;
                       for (std::size_t lane = 0; lane < cellFloats; lane += hn::Lanes(f))
                       {
                         const auto share = [&](int axis) HWY_ATTR
                         { return hn::Sub(hn::Set(f, queue.fraction[axis][i]), hn::Load(f, lower[axis] + lane)); };
#if HWY_TARGET == HWY_SCALAR
                         const auto pairs = hn::Set(f, queue.valueAndWeight[2 * i + lane % 2]);
#else
        double pair = 0;
        std::memcpy(&pair, &queue.valueAndWeight[2 * i], sizeof pair);
        const auto pairs = hn::BitCast(f, hn::Set(hn::Repartition<double, Floats>(), pair));
#endif
                         float * cell = sums + index * cellFloats + lane;
                         hn::Store(hn::MulAdd(hn::Mul(share(0), share(1)), hn::Mul(share(2), pairs), hn::Load(f, cell)),
                                   f, cell);
                       }
                     });
  }

  void Empty(Tally * tallies)
  {
    HWY_ALIGN static constexpr float signs[cellFloats] = { -1, -1, 1, 1, 1, 1, -1, -1, 1, 1, -1, -1, -1, -1, 1, 1 };
    const Floats f;
    float * sums = m_Sums.get();
    std::uint8_t * touched = m_Touched.data();
    for (int group = 0; group < paddedVoxels; group += 8)
    {
      std::uint64_t flags = 0;
      std::memcpy(&flags, touched + group, sizeof flags);
      std::memset(touched + group, 0, sizeof flags);
      for (; flags != 0; flags &= flags - 1)
      {
        const std::size_t index = group + hwy::Num0BitsBelowLS1Bit_Nonzero64(flags) / 8;
        HWY_ALIGN float corners[cellFloats];
        for (std::size_t lane = 0; lane < cellFloats; lane += hn::Lanes(f))
        {
          float * cell = sums + index * cellFloats + lane;
          hn::Store(hn::Mul(hn::Load(f, cell), hn::Load(f, signs + lane)), f, corners + lane);
          hn::Store(hn::Zero(f), f, cell);
        }
        for (int corner = 0; corner < 8; ++corner)
        {
          AddPair(corners + 2 * corner, tallies[index + cornerOffsets[corner]]);
        }
      }
    }
  }

private:
  static constexpr std::size_t cellFloats = 16;

  hwy::AlignedFreeUniquePtr<float[]> m_Sums;
  std::vector<std::uint8_t> m_Touched;
};

int PixelsAcrossVoxel(const std::array<double, 3> & gradient)
{
  return 1 + static_cast<int>(std::min(1e4, std::abs(gradient[0]) + std::abs(gradient[1]) + std::abs(gradient[2])));
}

void AddLinearMeans(std::span<const PlacedPixels * const> frames, const Block & block, Queue & queue)
{
  thread_local Cells threadCells;
  Cells & cells = threadCells;
  const auto drain = [&]() HWY_ATTR { cells.Drain(queue); };
  int mostInCell = 0;
  for (const PlacedPixels * frame : frames)
  {
    const int perRow = PixelsAcrossVoxel(frame->columnGradient);
    const int rowsPerCell = PixelsAcrossVoxel(frame->rowGradient);
    int rows = 0;
    VisitPixels<true>(*frame, block, queue, drain,
                      [&]() HWY_ATTR
                      {
                        mostInCell += rows++ < rowsPerCell ? perRow : 0;
                        if (mostInCell >= Cells::mostPixels)
                        {
                          drain();
                          cells.Empty(block.tallies);
                          mostInCell = rows = 0;
                        }
                      });
  }
  drain();
  cells.Empty(block.tallies);
}

template <bool linear, typename Drain>
HWY_INLINE void VisitFrames(std::span<const PlacedPixels * const> frames, const Block & block, Queue & queue,
                            Drain drain)
{
  for (const PlacedPixels * frame : frames)
  {
    VisitPixels<linear>(*frame, block, queue, drain, [] {});
  }
  drain();
}

void AddNearestMeans(std::span<const PlacedPixels * const> frames, const Block & block, Queue & queue)
{
  VisitFrames<false>(frames, block, queue,
                     [&queue, tallies = block.tallies]() HWY_ATTR {
                       DrainInterleaved(queue, [&](int i) HWY_ATTR
                                        { AddPair(&queue.valueAndWeight[2 * i], tallies[queue.index[i]]); });
                     });
}

/** As in PLUS, a pixel replaces only those of its eight voxels that have at least an eighth of it. */
template <bool linear>
void AddReplacing(std::span<const PlacedPixels * const> frames, PixelRule rule, const Block & block, Queue & queue)
{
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
      corners = 0;
      for (unsigned corner = 0; corner < 8; ++corner)
      {
        const auto along = [&](int axis)
        { return (corner >> axis & 1) != 0 ? queue.fraction[axis][i] : 1 - queue.fraction[axis][i]; };
        shares[corner] = along(0) * along(1) * along(2);
        corners |= static_cast<unsigned>(shares[corner] >= 0.125F) << corner;
      }
    }
    for (; corners != 0; corners &= corners - 1)
    {
      const auto corner = hwy::Num0BitsBelowLS1Bit_Nonzero32(corners);
      Tally & tally = block.tallies[queue.index[i] + cornerOffsets[corner]];
      tally.sum = rule == PixelRule::Latest || tally.weight == 0 ? value : std::max(value, tally.sum);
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

void AddPixels(std::span<const PlacedPixels * const> frames, bool linear, PixelRule rule, const Block & block)
{
  Queue queue;
  if (rule != PixelRule::Mean)
  {
    (linear ? AddReplacing<true> : AddReplacing<false>)(frames, rule, block, queue);
  }
  else
  {
    (linear ? AddLinearMeans : AddNearestMeans)(frames, block, queue);
  }
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddPixels);

void AddPixels(std::span<const PlacedPixels * const> frames, bool linear, PixelRule rule, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddPixels)(frames, linear, rule, block);
}
} // namespace sono
#endif
