#include "sonoLumenSizes.h"

#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** The grey that parts blood from tissue is not known, so several are tried. They are shares of the way from black to
 * the usual grey of tissue. */
constexpr std::array darkLevels{ 0.08, 0.16, 0.3, 0.5, 0.8 };

/** The share of the pixels below a level. The threshold is a ramp, so that it changes smoothly as a wall moves. */
double DarkShareOf(const Signal & greys, double level)
{
  constexpr double steepness = 5; // the ramp is a fifth of tissue's grey wide
  return (0.5 + steepness * (level - greys)).max(0).min(1).mean();
}

/** About 100 pixels across, whatever the scanner's. That averages speckle, and an artery is still many pixels wide. */
Plane SmallAndSmooth(const Plane & picture, const PixelMask & mask)
{
  constexpr int fewestPixels = 80;
  constexpr double sigmaPixels = 1;
  const int factor = std::max(1, std::min(mask.bounds.columns, mask.bounds.rows) / fewestPixels);
  return BlurKnown(Shrink(WithinMask(picture, mask), factor), sigmaPixels, sigmaPixels);
}

std::vector<double> GreysOf(const Plane & plane)
{
  std::vector<double> greys;
  std::ranges::copy_if(plane.values, std::back_inserter(greys), [](float grey) { return std::isfinite(grey); });
  return greys;
}

/** How much the lumen widens from one frame to the next, in pixels. An edge's outward move is its loss of grey over its
 *  gradient. The near and the far wall are measured apart and added, so a move of the probe cancels. Steep edges
 *  beside blood count most. */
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
        const int wall = slope > 0 ? 1 : 0; // the far one brightens with depth
        darkening[wall] += weight * change;
        steepness[wall] += weight * std::abs(slope);
      }
    }
  }
  return (darkening / steepness).sum();
}
} // namespace

std::vector<std::vector<double>> LumenSizesOf(const Sweep & sweep, const std::vector<std::size_t> & frames,
                                              const Progress & progress)
{
  constexpr std::size_t sampledFrames = 9;
  constexpr double blackQuantile = 0.005; // this and white pass over a few extreme pixels
  constexpr double whiteQuantile = 0.995;
  constexpr double tissueQuantile = 0.7;     // lies in tissue even if much of the frame is blood or shadow
  constexpr double bloodShareOfWhite = 0.15; // nothing brighter is taken for blood
  std::vector<double> pooled;
  for (const std::size_t index : SomeOf(frames, sampledFrames))
  {
    std::ranges::copy(GreysOf(SmallAndSmooth(sweep.pixels->ReadGrey(index), sweep.mask)), std::back_inserter(pooled));
  }
  const double black = Quantile(pooled, blackQuantile);
  const double range = Quantile(pooled, tissueQuantile) - black + 1e-9;
  const double bloodRange = bloodShareOfWhite * (Quantile(pooled, whiteQuantile) - black) + 1e-9;

  constexpr std::size_t framesAtOnce = 64;
  std::vector sizes(darkLevels.size() + 1, std::vector<double>(frames.size()));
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
                     for (std::size_t level = 0; level < darkLevels.size() && greys.size() > 0; ++level)
                     {
                       sizes[level][position] = DarkShareOf(greys, darkLevels[level]);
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
