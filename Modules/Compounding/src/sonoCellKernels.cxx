#include "sonoStrips.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoCellKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/aligned_allocator.h>
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "sonoLaneSelection.h"

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** A cell is the space between eight voxels. It sums a value and a weight for each corner, which is one cache line. */
constexpr std::size_t cellFloats = 16;
using CellTag = hn::CappedTag<float, cellFloats>;
using CellFloats = hn::Vec<CellTag>;

/** What the pixels of a strip add to their cells. Each is the product of two quads: its value and weight for both
 *  corners along x, and its shares of the four edges that run along x. */
struct Shares
{
  static constexpr int mostRows = 36; // the quads then take 18 KiB, and stay in the first cache
  static constexpr int room = cellFloats * mostRows;

  HWY_ALIGN float quads[8 * room];
  /** For each pixel that lies in the block: where its first quad is, and above that its cell. */
  static constexpr int cellShift = 16;
  std::uint32_t pixels[room + vectorSlack];
  std::size_t count = 0;
};

/** Stores a quad for each lane, in the order that takes the fewest steps. */
HWY_INLINE void StoreQuads(CellFloats a, CellFloats b, CellFloats c, CellFloats d, float * quads)
{
  const CellTag f;
#if HWY_TARGET == HWY_SCALAR
  hn::StoreInterleaved4(a, b, c, d, f, quads);
#else
  const auto store = [&](CellFloats first, CellFloats second, float * to) HWY_ATTR
  {
    const hn::Repartition<double, CellTag> pairs;
    const auto left = hn::BitCast(pairs, first);
    const auto right = hn::BitCast(pairs, second);
    hn::Store(hn::BitCast(f, hn::InterleaveLower(pairs, left, right)), f, to);
    hn::Store(hn::BitCast(f, hn::InterleaveUpper(pairs, left, right)), f, to + hn::Lanes(f));
  };
  store(hn::InterleaveLower(f, a, b), hn::InterleaveLower(f, c, d), quads);
  store(hn::InterleaveUpper(f, a, b), hn::InterleaveUpper(f, c, d), quads + 2 * hn::Lanes(f));
#endif
}

template <bool plainBytes>
HWY_INLINE void FindShares(const PlacedPixels & frame, const Block & block, const Strip & strip,
                           const std::uint8_t * nextBytes, Shares & shares)
{
  const CellTag f;
  const hn::RebindToUnsigned<CellTag> w;
  const hn::RebindToSigned<CellTag> n;
  const auto lanes = static_cast<std::uint32_t>(hn::Lanes(f));
  const auto loadBytes = [&](const std::uint8_t * bytes) HWY_ATTR
  { return hn::ConvertTo(f, hn::PromoteTo(n, hn::LoadU(hn::Rebind<std::uint8_t, CellTag>(), bytes))); };
  const auto offsetsOf = [&](int axis) HWY_ATTR
  {
    return hn::Sub(hn::LoadU(w, &frame.columnOffsets[axis][strip.column]),
                   hn::Set(w, static_cast<std::uint32_t>(block.origin[axis] - 1) << fractionBits));
  };
  const auto offsetsX = offsetsOf(0);
  const auto offsetsY = offsetsOf(1);
  const auto offsetsZ = offsetsOf(2);
  const auto lane = hn::Iota(w, 0);
  const auto limit = hn::IfThenElseZero(hn::Lt(hn::Iota(n, 0), hn::Set(n, strip.columns)), hn::Set(n, blockSide + 1));
  // StoreQuads puts the quad of lane 4i + j at j * lanes + 4i.
  auto places = hn::Add(hn::Mul(hn::And(lane, hn::Set(w, 3)), hn::Set(w, lanes)), hn::AndNot(hn::Set(w, 3), lane));

  std::uint32_t sideCells = paddedSide;
  asm("" : "+r"(sideCells)); // or the compiler multiplies by shifts and sums, which is slower
  const auto side = hn::Set(w, sideCells);
  const auto slice = hn::Set(w, sideCells * sideCells);
  const std::size_t stride = frame.stride;
  const std::uint8_t * bytes = frame.bytes;
  const auto * rowStarts = frame.rowStarts.data();
  float * quads = shares.quads;
  std::size_t count = 0;
  for (int row = strip.row, endRow = strip.endRow; row < endRow; ++row)
  {
    const auto x = hn::Add(offsetsX, hn::Set(w, rowStarts[row][0]));
    const auto y = hn::Add(offsetsY, hn::Set(w, rowStarts[row][1]));
    const auto z = hn::Add(offsetsZ, hn::Set(w, rowStarts[row][2]));
    const auto whole = [](auto fixed) HWY_ATTR { return hn::ShiftRight<fractionBits>(fixed); };
    const auto inside = hn::RebindMask(w, hn::Lt(hn::BitCast(n, whole(hn::Max(x, hn::Max(y, z)))), limit));
    const auto cell = hn::Add(hn::Add(hn::Mul(whole(z), slice), hn::Mul(whole(y), side)), whole(x));
    hn::StoreU(SelectedFirst(hn::Or(hn::ShiftLeft<Shares::cellShift>(cell), places), inside), w, shares.pixels + count);
    count += hn::CountTrue(w, inside);

    const auto fractionOf = [&](auto fixed) HWY_ATTR
    {
      const auto bits = hn::BitCast(n, hn::And(fixed, hn::Set(w, (1 << fractionBits) - 1)));
      return hn::Mul(hn::ConvertTo(f, bits), hn::Set(f, 1.0F / (1 << fractionBits)));
    };
    const auto one = hn::Set(f, 1);
    auto right = fractionOf(x);
    auto left = hn::Sub(one, right);
    const std::size_t pixel = row * stride + strip.column;
    const auto value = plainBytes || bytes ? loadBytes(bytes + pixel) : hn::LoadU(f, frame.grey + pixel);
    if constexpr (plainBytes)
    {
      hwy::Prefetch(nextBytes + pixel); // the next frame meets the block in about the same place
    }
    else if (frame.weights)
    {
      const auto weight = hn::Div(loadBytes(frame.weights + pixel), hn::Set(f, UINT8_MAX));
      left = hn::Mul(left, weight);
      right = hn::Mul(right, weight);
    }
    StoreQuads(hn::Mul(left, value), left, hn::Mul(right, value), right, quads);

    const auto down = fractionOf(y);
    const auto up = hn::Sub(one, down);
    const auto back = fractionOf(z);
    const auto front = hn::Sub(one, back);
    StoreQuads(hn::Mul(up, front), hn::Mul(down, front), hn::Mul(up, back), hn::Mul(down, back), quads + 4 * lanes);
    quads += 8 * lanes;
    places = hn::Add(places, hn::Set(w, 8 * lanes));
  }
  shares.count = count;
}

/** The cells of a block. They are single precision, so they are emptied into the tallies before many pixels have met.
 */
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

  HWY_INLINE void Add(const Shares & shares)
  {
    const CellTag f;
    float * HWY_RESTRICT sums = m_Sums.get();
    std::uint8_t * HWY_RESTRICT touched = m_Touched.data();
    const auto add = [&](std::uint32_t pixel) HWY_ATTR
    {
      const std::size_t cell = pixel >> Shares::cellShift;
      const float * corners = shares.quads + pixel % (1 << Shares::cellShift);
      const float * edges = corners + 4 * hn::Lanes(f);
      touched[cell] = 1;
      for (std::size_t lane = 0; lane < cellFloats; lane += hn::Lanes(f))
      {
        float * sum = sums + cell * cellFloats + lane;
#if HWY_TARGET == HWY_SCALAR
        *sum += corners[lane % 4] * edges[lane / 4];
#else
        const auto edgeOfLane = hn::ShiftRight<2>(hn::Iota(hn::RebindToSigned<CellTag>(), static_cast<int>(lane)));
        const auto edge = hn::TableLookupLanes(hn::LoadDup128(f, edges), hn::IndicesFromVec(f, edgeOfLane));
        hn::Store(hn::MulAdd(hn::LoadDup128(f, corners), edge, hn::Load(f, sum)), f, sum);
#endif
      }
    };
    // Neighbouring pixels mostly add to the same cell, and would wait for each other. So parts of the strip take turns.
    constexpr std::size_t parts = 8;
    const std::size_t count = shares.count;
    const std::size_t part = count / parts;
    for (std::size_t first = 0; first < part; ++first)
    {
      for (std::size_t turn = 0; turn < parts; ++turn)
      {
        add(shares.pixels[first + turn * part]);
      }
    }
    for (std::size_t pixel = parts * part; pixel < count; ++pixel)
    {
      add(shares.pixels[pixel]);
    }
  }

  /** A row of voxels takes from the four rows of cells around it. */
  template <typename Sums>
  void Empty(Sums * tallies)
  {
    std::array<std::uint32_t, paddedSide * paddedSide> touched{};
    for (std::size_t row = 0; row < touched.size(); ++row)
    {
      touched[row] = TouchedIn(row);
    }
    for (int z = 1; z <= blockSide; ++z)
    {
      for (int row = z * paddedSide + 1; row <= z * paddedSide + blockSide; ++row)
      {
        const auto around = touched[row] | touched[row - 1] | touched[row - paddedSide] | touched[row - paddedSide - 1];
        if (around != 0)
        {
          for (int x = 0; x < paddedSide; x += cacheLineBytes / sizeof(Sums))
          {
            hwy::Prefetch(tallies + (row + paddedSide) * paddedSide + x); // for the next slice
          }
          AddRow(row * paddedSide + std::countr_zero(around), row * paddedSide + std::bit_width(around), tallies);
        }
      }
      Clear(touched, z - 1);
    }
    Clear(touched, blockSide);
  }

private:
  /** A bit for each cell of a row. */
  HWY_INLINE std::uint32_t TouchedIn(std::size_t row)
  {
    std::array<std::uint64_t, 4> flags{};
    std::memcpy(flags.data(), &m_Touched[row * paddedSide], sizeof flags);
    std::uint32_t bits = 0;
    for (std::size_t group = 0; group < flags.size(); ++group)
    {
      bits |= GatherLowestBits(flags[group]) << 8 * group;
    }
    return bits & ((1 << paddedSide) - 1);
  }

  /** For the voxels from `first` to `last`. Cells outside that range are empty, and so is the last. */
  template <typename Sums>
  HWY_INLINE void AddRow(std::size_t first, std::size_t last, Sums * tallies) const
  {
    using Quad [[gnu::vector_size(16)]] = float; // the pairs of a cell's lower and upper corner along x
    const auto quadAt = [sums = m_Sums.get()](std::size_t cell, std::size_t edge) HWY_ATTR
    {
      Quad quad;
      std::memcpy(&quad, sums + cell * cellFloats + 4 * edge, sizeof quad);
      return quad;
    };
    constexpr std::size_t slice = paddedSide * paddedSide;
    Quad before{};
    for (std::size_t voxel = first; voxel <= last; ++voxel)
    {
      const Quad here = (quadAt(voxel, 0) + quadAt(voxel - paddedSide, 1)) +
                        (quadAt(voxel - slice, 2) + quadAt(voxel - slice - paddedSide, 3));
      const Quad pair = Quad{ before[2], before[3], before[2], before[3] } + here;
      tallies[voxel].sum += pair[0];
      tallies[voxel].weight += pair[1];
      before = here;
    }
  }

  HWY_INLINE void Clear(std::span<const std::uint32_t> touched, int z)
  {
    for (int row = z * paddedSide; row < (z + 1) * paddedSide; ++row)
    {
      if (const std::uint32_t bits = touched[row]; bits != 0)
      {
        const std::size_t first = row * paddedSide + std::countr_zero(bits);
        const std::size_t end = row * paddedSide + std::bit_width(bits);
        std::fill(m_Sums.get() + first * cellFloats, m_Sums.get() + end * cellFloats, 0.0F);
        std::fill_n(&m_Touched[row * paddedSide], paddedSide, 0);
      }
    }
  }

  hwy::AlignedFreeUniquePtr<float[]> m_Sums;
  std::vector<std::uint8_t> m_Touched;
};

/** A bound on the columns or rows of a frame that pass through one voxel. */
int PixelsAcrossVoxel(const std::array<double, 3> & gradient)
{
  constexpr double mostPixels = 1e4; // the product of two still fits an int
  const double pixels = std::abs(gradient[0]) + std::abs(gradient[1]) + std::abs(gradient[2]);
  return 1 + static_cast<int>(std::min(mostPixels, pixels));
}

Cells & CellsOfThread()
{
  thread_local Cells cells;
  return cells;
}

template <typename Sums>
void AddThroughCells(PlacedFrames frames, const Block & block)
{
  auto * tallies = reinterpret_cast<Sums *>(block.tallies);
  Cells & cells = CellsOfThread();
  Shares shares;
  std::vector<Strip> strips;
  int mostInCell = 0; // a bound on the pixels that any one cell has summed since they were emptied
  for (std::size_t number = 0; number < frames.size(); ++number)
  {
    const PlacedPixels * frame = frames[number];
    const PlacedPixels * next = frames[std::min(number + 1, frames.size() - 1)];
    const bool isAlike = next->bytes && next->stride == frame->stride && next->rows == frame->rows;
    const std::uint8_t * nextBytes = isAlike ? next->bytes : frame->bytes;
    const int perCell = PixelsAcrossVoxel(frame->columnGradient) * PixelsAcrossVoxel(frame->rowGradient);
    int stillToMeet = perCell;
    FindStrips(*frame, block, { static_cast<int>(hn::Lanes(CellTag())), Shares::mostRows, 1 }, strips);
    for (const Strip & strip : strips)
    {
      if (frame->bytes && !frame->weights)
      {
        FindShares<true>(*frame, block, strip, nextBytes, shares);
      }
      else
      {
        FindShares<false>(*frame, block, strip, nextBytes, shares);
      }
      cells.Add(shares);
      const int meeting = std::min(stillToMeet, static_cast<int>(shares.count));
      stillToMeet -= meeting;
      mostInCell += meeting;
      if (mostInCell >= Cells::mostPixels)
      {
        cells.Empty(tallies);
        mostInCell = 0;
        stillToMeet = perCell;
      }
    }
  }
  cells.Empty(tallies);
}

void AddLinear(PlacedFrames frames, bool inSingles, const Block & block)
{
  (inSingles ? AddThroughCells<SingleTally> : AddThroughCells<Tally>)(frames, block);
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddLinear);

void AddLinearMeans(PlacedFrames frames, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddLinear)(frames, false, block);
}

void AddLinearMeansInSingles(PlacedFrames frames, const Block & block)
{
  HWY_DYNAMIC_DISPATCH(AddLinear)(frames, true, block);
}
} // namespace sono
#endif
