#include "sonoLumenSizes.h"

#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr std::array darkShares{ 0.04, 0.08, 0.15, 0.25, 0.4 };

/** About 100 pixels across, whatever the scanner's. */
Plane SmallAndSmooth(const Plane & picture, const PixelMask & mask)
{
  const int factor = std::max(1, std::min(mask.bounds.columns, mask.bounds.rows) / 80);
  return BlurKnown(Shrink(WithinMask(picture, mask), factor), 1, 1);
}

std::vector<double> GreysOf(const Plane & plane)
{
  std::vector<double> greys;
  std::ranges::copy_if(plane.values, std::back_inserter(greys), [](float grey) { return std::isfinite(grey); });
  return greys;
}

/** In pixels, from one frame to the next. A near wall and a far wall each move by how much darker they get over how
 * steep they are, and a move of the probe cancels in the sum. The steepest edges beside blood count most. */
double WideningOf(const Plane & before, const Plane & after, float black, float darkRange)
{
  constexpr int bloodRows = 4; // from the edge
  Eigen::Array2d darkening = Eigen::Array2d::Zero();
  Eigen::Array2d steepness = Eigen::Array2d::Constant(1e-20);
  for (int row = bloodRows; row + bloodRows < before.rows; ++row)
  {
    for (int column = 0; column < before.columns; ++column)
    {
      const auto greyAt = [&](int below) { return (before(column, row + below) + after(column, row + below)) / 2; };
      const double slope = (greyAt(1) - greyAt(-1)) / 2;
      const double darkness = 1 - (greyAt(slope > 0 ? -bloodRows : bloodRows) - black) / darkRange;
      const double change = before(column, row) - after(column, row);
      if (darkness > 0 && std::isfinite(slope + change))
      {
        const double weight = std::min(darkness, 1.0) * slope * slope * slope * slope;
        darkening[slope > 0 ? 1 : 0] += weight * change;
        steepness[slope > 0 ? 1 : 0] += weight * std::abs(slope);
      }
    }
  }
  return (darkening / steepness).sum();
}
} // namespace

std::vector<std::vector<double>> LumenSizesOf(const Sweep & sweep, const std::vector<std::size_t> & frames,
                                              const Progress & progress)
{
  std::vector<double> pooled;
  for (const std::size_t index : SomeOf(frames, 9))
  {
    std::ranges::copy(GreysOf(SmallAndSmooth(sweep.pixels->ReadGrey(index), sweep.mask)), std::back_inserter(pooled));
  }
  const double black = Quantile(pooled, 0.005);
  const double range = Quantile(pooled, 0.7) - black + 1e-9;
  const double bloodRange = 0.15 * (Quantile(pooled, 0.995) - black) + 1e-9;

  constexpr std::size_t framesAtOnce = 64;
  std::vector sizes(darkShares.size() + 1, std::vector<double>(frames.size()));
  std::vector<Plane> planes(frames.size());
  for (std::size_t first = 0; first < frames.size(); first += framesAtOnce)
  {
    const auto some = std::span(frames).subspan(first, std::min(framesAtOnce, frames.size() - first));
    ForEachPicture(sweep, some,
                   [&](std::size_t index, const Plane & picture)
                   {
                     const auto position = std::ranges::lower_bound(frames, index) - frames.begin();
                     planes[position] = SmallAndSmooth(picture, sweep.mask);
                     const Signal greys = (SignalOf(GreysOf(planes[position])) - black) / range;
                     for (std::size_t level = 0; level < darkShares.size() && greys.size() > 0; ++level)
                     {
                       sizes[level][position] = (0.5 + 5 * (2 * darkShares[level] - greys)).max(0).min(1).mean();
                     }
                   });
    for (std::size_t position = std::max<std::size_t>(first, 1); position < first + some.size(); ++position)
    {
      sizes.back()[position] =
        sizes.back()[position - 1] + WideningOf(planes[position - 1], planes[position], black, bloodRange);
      planes[position - 1] = {};
    }
    progress(static_cast<double>(first + some.size()) / static_cast<double>(frames.size()));
  }
  return sizes;
}
} // namespace sono
