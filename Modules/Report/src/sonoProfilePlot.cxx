#include "sonoProfilePlot.h"

namespace sono
{
namespace
{
bool IsForked(std::span<const SectionMeasures> profile)
{
  return !profile.empty() && profile.front().artery != profile.back().artery;
}
} // namespace

double PlaceAlongMm(std::span<const SectionMeasures> profile, const SectionMeasures & section)
{
  const auto last = std::ranges::find(profile.rbegin(), profile.rend(), Artery::Common, &SectionMeasures::artery);
  return section.positionMm - (section.artery == Artery::Common && IsForked(profile) ? last->positionMm : 0);
}

Plot ProfilePlot(std::string title, std::string unit, std::span<const SectionMeasures> profile,
                 double SectionMeasures::*value)
{
  Plot plot{ .title = std::move(title),
             .xLabel = IsForked(profile) ? "mm from the fork" : "mm along the vessel",
             .yLabel = std::move(unit),
             .fromZero = true };
  for (const auto & section : profile)
  {
    if (plot.series.empty() || plot.series.back().name != ArteryNames().WordFor(section.artery))
    {
      plot.series.push_back({ ArteryNames().WordFor(section.artery) });
    }
    plot.series.back().points.emplace_back(PlaceAlongMm(profile, section), section.*value);
  }
  return plot;
}
} // namespace sono
