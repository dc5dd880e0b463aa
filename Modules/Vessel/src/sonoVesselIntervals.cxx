#include "sonoVesselIntervals.h"

namespace sono
{
double ErrorOfRadiusMm(double uncertaintyMm)
{
  constexpr double shareOfSmall = 0.45, shareOfLarge = 0.9, largeMm = 0.6;
  return uncertaintyMm * std::lerp(shareOfSmall, shareOfLarge, std::min(1.0, uncertaintyMm / largeMm));
}

bool MayBeWallLayers(const SectionMeasures & section)
{
  constexpr double thickestLayersMm = 1; // about the upper limit of a normal carotid intima-media thickness
  return section.wallUncertaintyMm > 0 && section.plaqueThicknessMm < thickestLayersMm;
}

Estimate WithSpread(double value, double sigma, double most)
{
  return { value, std::max(0.0, value - deviationsOf95 * sigma), std::min(most, value + deviationsOf95 * sigma) };
}

Estimate WorstOf(const VesselModel & model, std::span<const SectionMeasures> sections,
                 const std::function<Estimate(const SectionMeasures &)> & estimateOf)
{
  constexpr double tightestOpenPercent = 99; // flow beyond a stenosis rules out an occlusion, which is 100
  Estimate worst;
  for (const SectionMeasures & section : sections)
  {
    const VesselBranch & branch = *model.Find(section.artery);
    const auto [value, low, high] = estimateOf(section);
    const double tightest = branch.flowsToItsEnd.value_or(false) ? std::max(value, tightestOpenPercent) : 100;
    worst = { std::max(worst.value, value), std::max(worst.low, low),
              std::max(worst.high, branch.mayBeNarrower ? tightest : std::min(high, tightest)) };
  }
  return worst;
}

Estimate StenosisIn(const VesselModel & model, const SectionMeasures & section, double percent, double referenceMm,
                    double referenceErrorMm, double errorMm)
{
  // One edge is against plaque and the other against the wall, so their offsets do not cancel.
  const double lumenMm =
    std::hypot(errorMm, ErrorOfRadiusMm(section.lumenUncertaintyMm), model.Find(section.artery)->scatterMm);
  const double ofReferenceMm = (1 - percent / 100) * std::hypot(errorMm, referenceErrorMm);
  // The stenosis is 100 (1 - 2 r / reference), so each millimetre of the radius r is worth 200 / reference points.
  const double sigma = 200 / referenceMm * std::hypot(lumenMm, ofReferenceMm);
  // Blur, shadow and missed plaque all make a found lumen too wide, so its large errors lie on one side. The factors
  // were fitted on 160 varied necks.
  constexpr double foundBelow = 0.85, foundAbove = 1.2;
  const bool found = section.lumenUncertaintyMm > 0;
  return { percent, WithSpread(percent, (found ? foundBelow : 1) * sigma).low,
           WithSpread(percent, (found ? foundAbove : 1) * sigma).high };
}

double StatedPlaqueErrorMm3(std::span<const SectionMeasures> profile)
{
  double errorMm3 = 0;
  for (std::size_t i = 1; i < profile.size(); ++i)
  {
    const SectionMeasures & section = profile[i];
    const double wallMm2 = std::numbers::pi * section.wallDiameterMm * ErrorOfRadiusMm(section.wallUncertaintyMm);
    const double lumenMm2 = std::numbers::pi * section.lumenDiameterMm * ErrorOfRadiusMm(section.lumenUncertaintyMm);
    const double errorMm2 =
      section.plaqueThicknessMm > thinnestCountedMm ? std::hypot(wallMm2, lumenMm2) : std::max(0.0, lumenMm2 - wallMm2);
    const double layersMm2 =
      MayBeWallLayers(section) ? (section.wallAreaMm2 - section.lumenAreaMm2) / deviationsOf95 : 0;
    errorMm3 += std::max(0.0, section.positionMm - profile[i - 1].positionMm) * std::max(errorMm2, layersMm2);
  }
  constexpr double heavyTails = 1.3; // for errors with heavier tails than normal ones; fitted on 160 varied necks
  return heavyTails * errorMm3;
}
} // namespace sono
