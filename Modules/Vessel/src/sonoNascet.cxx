#include "sonoNascet.h"
#include "sonoFrameList.h"
#include "sonoStatistics.h"
#include "sonoVesselIntervals.h"

namespace sono
{
namespace
{
// The trial asks for a place beyond the bulb where the walls are parallel. These numbers are our reading of that, and
// Documentation/vessels.md states them.
constexpr double healthyLengthMm = 5;
constexpr double beyondBulbMm = 12;   // from the ICA's start; the healthy stretch must end there or later
constexpr double healthyPercent = 20; // a local stenosis under this counts as none
constexpr double parallelShare = 0.1; // of its diameter, by which the healthy stretch may vary

struct HealthyStretch
{
  double diameterMm;
  double uncertaintyMm; // of its radius
};

/** Where the ICA is narrowed by plaque, or else where its lumen is narrow for a reason that does not show. 0 if it is
 * neither. */
double StenosisPositionMm(const std::vector<SectionMeasures> & sections)
{
  const auto worst = std::ranges::max_element(sections, {}, &SectionMeasures::diameterStenosis);
  if (worst->diameterStenosis > healthyPercent)
  {
    return worst->positionMm;
  }
  constexpr double narrowShare = 0.8; // of the median diameter: narrowed by healthyPercent
  std::vector<double> diametersMm;
  std::ranges::transform(sections, std::back_inserter(diametersMm), &SectionMeasures::lumenDiameterMm);
  const auto narrowest = std::ranges::min_element(sections, {}, &SectionMeasures::lumenDiameterMm);
  return narrowest->lumenDiameterMm < narrowShare * Median(diametersMm) ? narrowest->positionMm : 0;
}

/** The last stretch beyond the stenosis that is free of plaque and has parallel walls. */
std::optional<HealthyStretch> LastHealthyStretch(const std::vector<SectionMeasures> & sections)
{
  constexpr double lowQuantile = 0.05, highQuantile = 0.95; // so that one stray section does not count
  const double earliestEndMm = std::max(beyondBulbMm, StenosisPositionMm(sections) + healthyLengthMm);
  for (auto end = sections.rbegin(); end != sections.rend() && end->positionMm >= earliestEndMm; ++end)
  {
    const double startMm = end->positionMm - healthyLengthMm;
    std::vector<double> diametersMm, uncertaintiesMm;
    double mostStenosis = 0;
    for (auto section = end; section != sections.rend() && section->positionMm >= startMm; ++section)
    {
      diametersMm.push_back(section->lumenDiameterMm);
      uncertaintiesMm.push_back(section->lumenUncertaintyMm);
      mostStenosis = std::max(mostStenosis, section->diameterStenosis);
    }
    const double diameterMm = Median(diametersMm);
    const double variationMm = Quantile(diametersMm, highQuantile) - Quantile(diametersMm, lowQuantile);
    if (mostStenosis < healthyPercent && variationMm < parallelShare * diameterMm)
    {
      return HealthyStretch{ diameterMm, Median(uncertaintiesMm) };
    }
  }
  return std::nullopt;
}
} // namespace

void MeasureNascet(const VesselModel & model, double errorMm, VesselMeasures & measures)
{
  std::vector<SectionMeasures> sections;
  std::ranges::copy_if(measures.profile, std::back_inserter(sections),
                       [](const auto & section) { return section.artery == Artery::Internal; });
  if (sections.empty())
  {
    measures.whyNoNascet = "there is no ICA";
    return;
  }
  if (sections.back().positionMm < beyondBulbMm)
  {
    measures.whyNoNascet = fmt::format("only {:.1f} mm of the ICA were swept, and {} are needed to pass its bulb",
                                       sections.back().positionMm, beyondBulbMm);
    return;
  }
  const auto healthy = LastHealthyStretch(sections);
  if (!healthy)
  {
    measures.whyNoNascet = fmt::format(
      "beyond its narrowest place, the ICA has no {} mm with parallel walls and without plaque", healthyLengthMm);
    return;
  }

  const auto stenosisIn = [&](const SectionMeasures & section)
  {
    const double percent = 100 * (1 - section.lumenDiameterMm / healthy->diameterMm);
    return StenosisIn(model, section, percent, healthy->diameterMm, ErrorOfRadiusMm(healthy->uncertaintyMm), errorMm);
  };
  const Estimate nascet = WorstOf(model, sections, stenosisIn);
  constexpr double widestInterval = 50; // in points; a wider one takes in both a mild and a severe stenosis
  const auto & doubtfulFrames = model.Find(Artery::Internal)->doubtfulFrames;
  if (!doubtfulFrames.empty() && nascet.high - nascet.low > widestInterval)
  {
    measures.whyNoNascet =
      fmt::format("the ICA's lumen is not seen well in {}, so that it could be anything from {:.0f} to {:.0f} %",
                  DescribeFrames(doubtfulFrames), nascet.low, nascet.high);
    return;
  }
  measures.nascet = nascet;
  measures.narrowestDiameterMm = std::ranges::min(sections, {}, &SectionMeasures::lumenDiameterMm).lumenDiameterMm;
  measures.distalDiameterMm = healthy->diameterMm;
}
} // namespace sono
