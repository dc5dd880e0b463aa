#include "sonoCatheterRays.h"
#include "sonoCatheterRing.h"
#include "sonoError.h"
#include "sonoStatistics.h"

#include <numeric>

namespace sono::intravascular
{
namespace
{
// This makes a cell about a third of the axial resolution: 0.03 mm at 40 MHz, and 0.1 to 0.2 mm at 10 MHz.
constexpr int cellsInField = 160;
// Enough for the statistics of blood and tissue, and few enough to be fitted many times over.
constexpr std::size_t learningImages = 24;
// Ranks are stored as bytes from 0 to 254.
constexpr int unknownRank = 255;

/** Where the samples of the rays lie. Each cell is the mean of a few, so that no pixel falls between the rays. */
struct RayPattern
{
  static constexpr int across = 4, along = 2; // samples in a cell; far from the catheter it is wider than it is long

  RayPattern(const Vector2 & centre, const Vector2 & pixelSizeMm, double firstMm, double cellMm, int cellCount)
    : cells(cellCount)
  {
    for (int ray = 0; ray < rayCount; ++ray)
    {
      for (int step = 0; step < cells * along; ++step)
      {
        for (int side = 0; side < across; ++side)
        {
          const Vector2 direction = DirectionAt((ray - 0.5 + (side + 0.5) / across) / rayCount);
          const double radiusMm = firstMm + (step + 0.5) / along * cellMm;
          pixels.emplace_back((centre + radiusMm * direction.cwiseQuotient(pixelSizeMm)).array().round().cast<int>());
        }
      }
    }
  }

  /** Of the nearest pixels, since a mean of greys would depend on the grey map. */
  std::vector<float> GreysIn(const Plane & picture, const PixelMask & mask) const
  {
    std::vector<float> greys(pixels.size());
    std::ranges::transform(pixels, greys.begin(),
                           [&](const Eigen::Array2i & pixel)
                           { return mask.Contains(pixel.x(), pixel.y()) ? picture(pixel.x(), pixel.y()) : NAN; });
    return greys;
  }

  Raster<std::uint8_t> RanksIn(const Plane & picture, const PixelMask & mask, const GreyRanks & ranks) const
  {
    // Radial smoothing over about one grain of speckle, in cells.
    constexpr double grain = 1;
    const auto greys = GreysIn(picture, mask);
    Plane means(cells, rayCount);
    for (std::size_t sample = 0; sample < greys.size(); ++sample)
    {
      means.values[sample / (std::size_t{ across } * along)] += ranks.Of(greys[sample]) / (across * along);
    }
    Raster<std::uint8_t> bytes(cells, rayCount);
    std::ranges::transform(BlurKnown(means, grain, 0).values, bytes.values.begin(),
                           [](float rank)
                           { return std::isnan(rank) ? unknownRank : std::lround(rank * (unknownRank - 1)); });
    return bytes;
  }

  int cells;
  std::vector<Eigen::Array2i> pixels;
};

GreyRanks RanksOfSweep(const Sweep & sweep, const RayPattern & pattern)
{
  constexpr std::size_t stride = 13; // thins the samples; a prime, so that it takes each place within a cell in turn
  std::vector<float> sample;
  for (const std::size_t frame : SomeOf(sweep.UsableFrames(), learningImages))
  {
    const auto greys = pattern.GreysIn(sweep.pixels->ReadGrey(frame), sweep.mask);
    for (std::size_t i = 0; i < greys.size(); i += stride)
    {
      sample.push_back(greys[i]);
    }
  }
  return GreyRanks(std::move(sample));
}
} // namespace

Rays::Rays(const Sweep & sweep, const Vector2 & centre, const CatheterRing & ring, const Vector2 & pixelSizeMm,
           const Progress & progress)
  : m_Frames(sweep.UsableFrames())
  , m_Ring(ring)
  , m_CellMm(FieldRadiusMm(sweep, centre, pixelSizeMm) / cellsInField)
  , m_Ranks(m_Frames.size())
{
  const double cells = cellsInField - ring.edgeMm / m_CellMm;
  constexpr double fewestCells = cellsInField / 4.0; // beyond the ring; fewer leave no room for a lumen and a wall
  if (m_Frames.empty() || !(m_CellMm > 0 && cells >= fewestCells))
  {
    throw Error("{}: no usable frame shows enough around the catheter's ring. Check the crop and the pixel size.",
                sweep.name);
  }
  const RayPattern pattern(centre, pixelSizeMm, ring.edgeMm, m_CellMm, static_cast<int>(cells));
  const GreyRanks ranks = RanksOfSweep(sweep, pattern);
  ForEachPicture(
    sweep, m_Frames,
    [&](std::size_t frame, const Plane & picture)
    {
      const auto image = std::ranges::lower_bound(m_Frames, frame) - m_Frames.begin();
      m_Ranks[image] = pattern.RanksIn(picture, sweep.mask, ranks);
    },
    progress);
}

std::vector<std::size_t> Rays::SomeImages() const
{
  std::vector<std::size_t> images(Count());
  std::iota(images.begin(), images.end(), 0);
  return SomeOf(images, learningImages);
}

Plane Rays::RanksOf(std::size_t image) const
{
  Plane ranks(m_Ranks[image].columns, rayCount);
  std::ranges::transform(m_Ranks[image].values, ranks.values.begin(),
                         [](std::uint8_t rank)
                         { return rank == unknownRank ? NAN : static_cast<float>(rank) / (unknownRank - 1); });
  return ranks;
}

RayMeans::RayMeans(const Plane & plane, int ray)
  : m_Sums(plane.columns + 1, Eigen::Array2f::Zero())
{
  for (int cell = 0; cell < plane.columns; ++cell)
  {
    const float value = plane(cell, ray);
    m_Sums[cell + 1] = m_Sums[cell] + (std::isnan(value) ? Eigen::Array2f(0, 0) : Eigen::Array2f(value, 1));
  }
}
} // namespace sono::intravascular
