#include "sonoSlabKernels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoSlabKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "sonoLaneSelection.h"

// After Highway, which says what it is compiled for.
#include "sonoTallyAdding.h"

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;
using Integers = hn::Rebind<std::int32_t, Floats>;
using Vector = hn::Vec<Floats>;
constexpr Floats f;
constexpr Integers n;

/** Keeps a voxel that lies on a frame from getting an infinite weight. */
constexpr float leastDistanceMm = 1e-4F;

HWY_INLINE Vector All(float value)
{
  return hn::Set(f, value);
}

HWY_INLINE Vector Mix(Vector from, Vector to, Vector share)
{
  return hn::MulAdd(share, to - from, from);
}

HWY_INLINE Vector Limit(Vector value, float low, float high)
{
  return hn::Min(hn::Max(value, All(low)), All(high));
}

/** Some voxels of a slab, packed so that every lane has work. */
struct VoxelList
{
  static constexpr int length = 256;
  static constexpr int room = length + blockSide * (blockSide + 16) + vectorSlack;

  int count = 0;
  HWY_ALIGN std::int32_t packed[room]; // x, y and z, a byte each
};

struct Projection
{
  Vector column;
  Vector row;
  Vector height;
};

struct Voxels
{
  Vector x;
  Vector y;
  Vector z;

  HWY_INLINE Voxels(const VoxelList & list, int first)
  {
    const auto packed = hn::Load(n, list.packed + first);
    x = hn::ConvertTo(f, hn::And(packed, hn::Set(n, 255)));
    y = hn::ConvertTo(f, hn::And(hn::ShiftRight<8>(packed), hn::Set(n, 255)));
    z = hn::ConvertTo(f, hn::ShiftRight<16>(packed));
  }

  HWY_INLINE Vector Apply(const std::array<float, 4> & map) const
  {
    return hn::MulAdd(x, All(map[0]), hn::MulAdd(y, All(map[1]), hn::MulAdd(z, All(map[2]), All(map[3]))));
  }

  HWY_INLINE Projection Onto(const FrameView & frame) const
  {
    return { Apply(frame.fromVoxel[0]), Apply(frame.fromVoxel[1]), Apply(frame.fromVoxel[2]) };
  }

  HWY_INLINE void StoreTallyIndices(std::int32_t * indices) const
  {
    hn::Store(hn::ConvertTo(n, Apply({ 1, paddedSide, paddedSide * paddedSide, TallyIndex(0, 0, 0) })), n, indices);
  }
};

/** Walks the lines of voxels that cross the slab, and hands its voxels to `take` a list at a time. */
template <typename Take>
HWY_INLINE void VisitVoxels(const Slab & slab, Take take)
{
  const int across = slab.axis;
  const int inner = across == 0 ? 1 : 0;
  const int outer = across == 2 ? 1 : 2;
  VoxelList list;
  const auto flush = [&]() HWY_ATTR
  {
    hn::StoreU(hn::Zero(n), n, list.packed + list.count);
    take(list);
    list.count = 0;
  };

  for (int j = 0; j < blockSide; ++j)
  {
    for (int i = 0; i < blockSide; i += static_cast<int>(hn::Lanes(f)))
    {
      const auto lanes = hn::Iota(n, i);
      auto from = All(blockSide);
      auto to = All(-1);
      for (const FrameView * frame : { &slab.first, &slab.second })
      {
        const auto & height = frame->fromVoxel[2];
        const auto atZero = hn::MulAdd(hn::ConvertTo(f, lanes), All(height[inner]), All(height[outer] * j + height[3]));
        const auto perMm = All(1 / height[across]);
        const auto lower = (All(-slab.belowMm) - atZero) * perMm;
        const auto upper = (All(slab.aboveMm) - atZero) * perMm;
        from = hn::Min(from, hn::Min(lower, upper));
        to = hn::Max(to, hn::Max(lower, upper));
      }
      constexpr float slackVoxels = 1e-3F; // for rounding
      auto depth = hn::ConvertTo(n, hn::Ceil(hn::Max(from - All(slackVoxels), All(0))));
      const auto end = hn::IfThenElseZero(hn::Lt(lanes, hn::Set(n, blockSide)),
                                          hn::ConvertTo(n, Limit(to + All(1 + slackVoxels), 0, blockSide)));
      const auto line = hn::Or(hn::ShiftLeftSame(lanes, 8 * inner), hn::Set(n, j << (8 * outer)));
      for (; !hn::AllFalse(n, hn::Lt(depth, end)); depth = hn::Add(depth, hn::Set(n, 1)))
      {
        const auto packed = hn::Or(line, hn::ShiftLeftSame(depth, 8 * across));
        hn::StoreU(SelectedFirst(packed, hn::Lt(depth, end)), n, list.packed + list.count);
        list.count += static_cast<int>(hn::CountTrue(n, hn::Lt(depth, end)));
      }
    }
    if (list.count >= VoxelList::length)
    {
      flush();
    }
  }
  flush();
}

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
template <std::size_t... lanes>
HWY_INLINE Vector FetchPairs(const float * row, const std::int32_t * indices, std::index_sequence<lanes...>)
{
  double pairs[sizeof...(lanes)];
  (std::memcpy(&pairs[lanes], row + indices[lanes], sizeof(double)), ...);
  return hn::BitCast(f, hn::Vec<hn::Repartition<double, Floats>>{ { pairs[lanes]... } });
}
#endif

/** Bilinear reading at one place in any of a frame's planes; beyond the border, the border's value. */
class Sampler
{
public:
  HWY_INLINE Sampler(const FrameView & frame, Vector column, Vector row)
    : m_Columns(frame.columns)
  {
    const auto left = hn::ConvertTo(n, Limit(column, 0, frame.columns - 2));
    const auto top = hn::ConvertTo(n, Limit(row, 0, frame.rows - 2));
    m_Across = Limit(column - hn::ConvertTo(f, left), 0, 1);
    m_Down = Limit(row - hn::ConvertTo(f, top), 0, 1);
    hn::Store(hn::Add(hn::Mul(top, hn::Set(n, frame.columns)), left), n, m_Index);
    asm("" : "+m"(m_Index)); // or the compiler picks them out of the vector, which is slower than loading them
  }

  HWY_INLINE Vector Read(const float * plane) const { return Mix(Along(plane), Along(plane + m_Columns), m_Down); }

private:
  HWY_INLINE Vector Along(const float * row) const
  {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
    // Two pixels side by side are fetched as one, and by plain loads: on many processors a gather is slower.
    constexpr std::size_t pairs = hn::MaxLanes(f) / 2;
    const auto lower = FetchPairs(row, m_Index, std::make_index_sequence<pairs>());
    const auto upper = FetchPairs(row, m_Index + pairs, std::make_index_sequence<pairs>());
    return Mix(hn::ConcatEven(f, upper, lower), hn::ConcatOdd(f, upper, lower), m_Across);
#else
    const auto index = hn::Load(n, m_Index);
    return Mix(hn::GatherIndex(f, row, index), hn::GatherIndex(f, row + 1, index), m_Across);
#endif
  }

  int m_Columns;
  Vector m_Across;
  Vector m_Down;
  HWY_ALIGN std::int32_t m_Index[hn::MaxLanes(n)];
};

HWY_INLINE hn::Vec<Integers> NearestPixel(const FrameView & frame, Vector column, Vector row)
{
  const auto nearestColumn = hn::ConvertTo(n, Limit(column + All(0.5F), 0, frame.columns - 1));
  const auto nearestRow = hn::ConvertTo(n, Limit(row + All(0.5F), 0, frame.rows - 1));
  return hn::Add(hn::Mul(nearestRow, hn::Set(n, frame.columns)), nearestColumn);
}

HWY_INLINE Vector RiskAt(const float * risks, const Voxels & voxels)
{
  const auto cell = [](Vector along) HWY_ATTR { return hn::ConvertTo(n, along * All(1.0F / riskCell)); };
  const auto side = hn::Set(n, riskCells);
  return hn::GatherIndex(
    f, risks, hn::Add(hn::Mul(hn::Add(hn::Mul(cell(voxels.z), side), cell(voxels.y)), side), cell(voxels.x)));
}

HWY_INLINE auto IsWithin(const FrameView & frame, Vector column, Vector row, std::array<float, 2> beyond = {})
{
  return hn::And(hn::And(column >= All(frame.low[0] - beyond[0]), column <= All(frame.high[0] + beyond[0])),
                 hn::And(row >= All(frame.low[1] - beyond[1]), row <= All(frame.high[1] + beyond[1])));
}

/** The weight of the nearest pixel. Outside the frame it is 0, but for a rim if that is asked for. */
template <bool withRim = false>
HWY_INLINE Vector WeightAt(const FrameView & frame, Vector column, Vector row)
{
  const auto outside = withRim ? hn::IfThenElseZero(IsWithin(frame, column, row, frame.rim), All(rimWeight)) : All(0);
  const auto share = hn::IfThenElse(IsWithin(frame, column, row), All(1), outside);
  return frame.weights ? share * hn::GatherIndex(f, frame.weights, NearestPixel(frame, column, row)) : share;
}

struct Weighted
{
  Vector value;
  Vector weight;
};

/** Adds estimate(voxels) to the tallies of the slab's voxels. */
template <typename Estimate>
HWY_INLINE void AddWeighted(const Slab & slab, const Block & block, Estimate estimate)
{
  constexpr std::size_t tallyPrefetchStep = cacheLineBytes / sizeof(Tally);
  VisitVoxels(slab,
              [&](const VoxelList & list) HWY_ATTR
              {
                HWY_ALIGN std::int32_t indices[VoxelList::room];
                HWY_ALIGN float pairs[2 * VoxelList::room];
                for (int i = 0; i < list.count; i += static_cast<int>(hn::Lanes(f)))
                {
                  const Voxels voxels(list, i);
                  voxels.StoreTallyIndices(indices + i);
                  for (std::size_t lane = 0; lane < hn::Lanes(f); lane += tallyPrefetchStep)
                  {
                    __builtin_prefetch(block.tallies + indices[i + lane]);
                  }
                  const Weighted weighted = estimate(voxels);
                  hn::StoreInterleaved2(weighted.value * weighted.weight, weighted.weight, f, pairs + 2 * i);
                }
                Tally * const tallies = block.tallies;
                for (int i = 0, count = list.count; i < count; ++i)
                {
                  AddPair(pairs + 2 * i, tallies[indices[i]]);
                }
              });
}

HWY_FLATTEN void AddSwept(const Slab & slab, const SweptOptions & options, const Block & block)
{
  constexpr float leastGapShare = 1e-3F; // of half a voxel: frames at one place must not divide by 0
  constexpr float standInWeight = 1e-4F; // counts only if the other frame has no more
  // A sweep that is wrong between its frames is not quite right on them either, since their poses are uncertain.
  constexpr float riskShareOnFrames = 0.2F;
  const float half = slab.aboveMm;
  AddWeighted(
    slab, block,
    [&](const Voxels & voxels) HWY_ATTR
    {
      const auto a = voxels.Onto(slab.first);
      const auto b = voxels.Onto(slab.second);

      // Time runs from 0 at the first frame to 1 at the second. The plane is within the voxel for a part of it.
      const auto travel = a.height - b.height;
      const auto gap = hn::Max(hn::Abs(travel), All(leastGapShare * half));
      const auto perMm = hn::CopySign(All(1) / gap, travel);
      const auto enter = Limit((a.height - All(half)) * perMm, 0, 1);
      const auto leave = Limit((a.height + All(half)) * perMm, 0, 1);
      const auto time = (enter + leave) * All(0.5F);

      // Dense frames each count once; a sparse pass counts once in all, and less the further off its frames are.
      const auto voxelsOff =
        hn::Max(hn::Min(hn::Abs(a.height), hn::Abs(b.height)) * All(0.5F / half) - All(0.5F), All(0));
      const auto dwell = hn::Abs(leave - enter) * hn::Max(gap * All(0.5F / half), All(1)) * All(options.weight);

      const auto column = Mix(a.column, b.column, time);
      const auto row = Mix(a.row, b.row, time);
      // From 0 on a frame to 1 in the middle of the gap.
      const auto softness = All(4) * time * (All(1) - time) * hn::Min(gap * All(1 / options.gapMm), All(1));
      auto flowColumns = All(0);
      auto flowRows = All(0);
      if (options.flow[0])
      {
        const auto pixel = NearestPixel(slab.first, column, row);
        flowColumns = hn::GatherIndex(f, options.flow[0], pixel);
        flowRows = hn::GatherIndex(f, options.flow[1], pixel);
      }
      const auto read = [&](const FrameView & frame, const Projection & foot, Vector share, Vector timeToFrame) HWY_ATTR
      {
        const auto atColumn = hn::MulAdd(timeToFrame, flowColumns, Mix(foot.column, column, All(options.follow)));
        const auto atRow = hn::MulAdd(timeToFrame, flowRows, Mix(foot.row, row, All(options.follow)));
        const Sampler sampler(frame, atColumn, atRow);
        const auto sharp = sampler.Read(frame.values);
        // A frame that does not show the place still stands in, by its nearest pixel, if the other does not either.
        return Weighted{ frame.softValues ? Mix(sharp, sampler.Read(frame.softValues), softness) : sharp,
                         share *
                           hn::IfThenElse(WeightAt(frame, atColumn, atRow) > All(0), All(1), All(standInWeight)) };
      };
      const auto first = read(slab.first, a, All(1) - time, hn::Neg(time));
      const auto second = read(slab.second, b, time, All(1) - time);

      auto swept = WeightAt<true>(slab.first, column, row);
      if (slab.second.weights != slab.first.weights)
      {
        swept = hn::IfThenElse(time < All(0.5F), swept, WeightAt<true>(slab.second, column, row));
      }
      const auto risk = options.risks ? RiskAt(options.risks, voxels) * Mix(All(riskShareOnFrames), All(1), softness)
                                      : voxelsOff * voxelsOff;
      return Weighted{ Mix(first.value, second.value, second.weight / (first.weight + second.weight)),
                       swept * dwell / (risk + All(1)) };
    });
}

void AddByDistance(const Slab & slab, float radiusMm, const Block & block)
{
  AddWeighted(slab, block,
              [&](const Voxels & voxels) HWY_ATTR
              {
                const auto foot = voxels.Onto(slab.first);
                const auto closeness =
                  hn::Max(All(1) / (hn::Abs(foot.height) + All(leastDistanceMm)) - All(1 / radiusMm), All(0));
                return Weighted{ Sampler(slab.first, foot.column, foot.row).Read(slab.first.values),
                                 closeness * WeightAt(slab.first, foot.column, foot.row) };
              });
}

void AddBrackets(const Slab & slab, const Block & block)
{
  // Sides go by the grid's axis, so that sweeps in opposite directions agree on them.
  const auto upwards = All(std::copysign(1.0F, slab.first.fromVoxel[2][slab.axis]));
  VisitVoxels(slab,
              [&](const VoxelList & list) HWY_ATTR
              {
                HWY_ALIGN std::int32_t indices[VoxelList::room];
                HWY_ALIGN float values[2][VoxelList::room];
                HWY_ALIGN float closeness[2][VoxelList::room]; // negative below the frame
                for (int i = 0; i < list.count; i += static_cast<int>(hn::Lanes(f)))
                {
                  const Voxels voxels(list, i);
                  voxels.StoreTallyIndices(indices + i);
                  for (int which = 0; which < 2; ++which)
                  {
                    const FrameView & frame = which == 0 ? slab.first : slab.second;
                    const auto foot = voxels.Onto(frame);
                    const auto inverse =
                      hn::CopySign(All(1) / (hn::Abs(foot.height) + All(leastDistanceMm)), foot.height * upwards);
                    hn::Store(Sampler(frame, foot.column, foot.row).Read(frame.values), f, values[which] + i);
                    hn::Store(hn::IfThenElseZero(WeightAt(frame, foot.column, foot.row) > All(0), inverse), f,
                              closeness[which] + i);
                  }
                }
                for (int i = 0; i < list.count; ++i)
                {
                  auto bracket = std::bit_cast<Bracket>(block.tallies[indices[i]]);
                  for (int side = 0; side < 2; ++side)
                  {
                    for (int which = 0; which < 2; ++which)
                    {
                      const float close = side == 0 ? closeness[which][i] : -closeness[which][i];
                      bracket.value[side] = close > bracket.closeness[side] ? values[which][i] : bracket.value[side];
                      bracket.closeness[side] = std::max(close, bracket.closeness[side]);
                    }
                  }
                  block.tallies[indices[i]] = std::bit_cast<Tally>(bracket);
                }
              });
}

} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddSwept);
HWY_EXPORT(AddBrackets);
HWY_EXPORT(AddByDistance);

void AddSwept(const Slab & slab, const SweptOptions & options, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddSwept)(slab, options, block);
}

void AddBrackets(const Slab & slab, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddBrackets)(slab, block);
}

void AddByDistance(const Slab & slab, float radiusMm, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddByDistance)(slab, radiusMm, block);
}
} // namespace sono
#endif
