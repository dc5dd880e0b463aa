#include "sonoOverlayRemovalFilter.h"
#include "sonoError.h"
#include "sonoInpainting.h"
#include "sonoRegions.h"
#include "sonoScreenSurvey.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** A saturated echo may stand still too, but it fades at its edge. */
bool StandsOut(const Region & region, const Screen & screen, const PixelMask & mask)
{
  std::vector<double> shares;
  for (const Eigen::Vector2i & pixel : region)
  {
    for (const Eigen::Vector2i & step : { Eigen::Vector2i(2, 0), { -2, 0 }, { 0, 2 }, { 0, -2 } })
    {
      if (const Eigen::Vector2i beside = pixel + step;
          mask.Contains(beside.x(), beside.y()) && screen.drawn(beside.x(), beside.y()) == 0)
      {
        shares.push_back(screen.darkest(beside.x(), beside.y()) / screen.darkest(pixel.x(), pixel.y()));
      }
    }
  }
  return !shares.empty() && Median(shares) < 0.55;
}
} // namespace

void OverlayRemovalFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  const auto screen = sweep.UsableFrames().size() < 5 ? Screen{} : Survey(sweep);
  if (std::ranges::count(screen.changing.values, fullWeight) <= std::ranges::count(screen.drawn.values, fullWeight))
  {
    throw Error("{}: overlays are told from anatomy by standing still, so at least 5 frames must differ. Use `mask`.",
                sweep.name);
  }
  PixelWeights covered(screen.drawn.columns, screen.drawn.rows);
  for (const auto & region : RegionsOf(screen.drawn))
  {
    if (!StandsOut(region, screen, sweep.mask))
    {
      continue;
    }
    std::ranges::for_each(region, [&](const Eigen::Vector2i & pixel) { CoverWithRim(covered, pixel, sweep.mask); });
  }
  m_RemovedPixels = std::ranges::count(covered.values, fullWeight);
  sweep.pixels = MapPlanes(sweep.pixels, sweep.Format(),
                           [painting = Inpainting(covered, sweep.mask)](Plane plane)
                           {
                             painting.Paint(plane);
                             return plane;
                           });
}
} // namespace sono
