#include "sonoVesselMeasures.h"
#include "sonoStatistics.h"
#include "sonoVesselIntervals.h"

namespace sono
{
namespace
{
/** Of the part of a line that lies inside. */
double ChordOf(const Polygon & polygon, const Vector2 & point, const Vector2 & direction)
{
  const auto crossings = CrossingsOf(polygon, point, direction);
  double lengthMm = 0;
  for (std::size_t i = 1; i < crossings.size(); i += 2)
  {
    lengthMm += crossings[i] - crossings[i - 1];
  }
  return lengthMm;
}

double AreaCovered(const VesselSurface & surface)
{
  double areaMm2 = 0;
  const auto & [points, triangles] = surface.mesh;
  for (std::size_t i = 0; i < triangles.size(); ++i)
  {
    const auto [a, b, c] = triangles[i];
    areaMm2 +=
      surface.caps[i] == 0 && surface.plaqueMm[a] + surface.plaqueMm[b] + surface.plaqueMm[c] > 3 * thinnestCountedMm
        ? (points[b] - points[a]).cross(points[c] - points[a]).norm() / 2
        : 0;
  }
  return areaMm2;
}

void MeasureNascet(const VesselModel & model, double errorMm, VesselMeasures & measures)
{
  constexpr double referenceMm = 5, leastLengthMm = 12;
  constexpr double widestInterval = 50; // in points; a wider one takes in both a mild and a severe stenosis
  std::vector<SectionMeasures> sections;
  std::ranges::copy_if(measures.profile, std::back_inserter(sections),
                       [](const auto & section) { return section.artery == Artery::Internal; });
  if (sections.empty() || sections.back().positionMm < leastLengthMm)
  {
    measures.whyNoNascet = sections.empty()
                             ? "there is no ICA"
                             : fmt::format("only {:.1f} mm of the ICA were swept, and {} are needed to pass its bulb",
                                           sections.back().positionMm, leastLengthMm);
    return;
  }
  // From the end back, the first stretch that is free of plaque and has parallel walls, beyond the narrowest place.
  const auto worst = std::ranges::max_element(sections, {}, &SectionMeasures::diameterStenosis);
  const auto narrowest = std::ranges::min_element(sections, {}, &SectionMeasures::lumenDiameterMm);
  std::vector<double> allMm;
  std::ranges::transform(sections, std::back_inserter(allMm), &SectionMeasures::lumenDiameterMm);
  const double fromMm = worst->diameterStenosis > 20                       ? worst->positionMm
                        : narrowest->lumenDiameterMm < 0.8 * Median(allMm) ? narrowest->positionMm
                                                                           : 0;
  for (auto end = sections.rbegin();
       end != sections.rend() && end->positionMm >= std::max(leastLengthMm, fromMm + referenceMm); ++end)
  {
    std::vector<double> diametersMm, uncertaintiesMm;
    double mostStenosis = 0;
    for (auto section = end; section != sections.rend() && section->positionMm >= end->positionMm - referenceMm;
         ++section)
    {
      diametersMm.push_back(section->lumenDiameterMm);
      uncertaintiesMm.push_back(section->lumenUncertaintyMm);
      mostStenosis = std::max(mostStenosis, section->diameterStenosis);
    }
    if (const double distalMm = Median(diametersMm);
        mostStenosis < 20 && Quantile(diametersMm, 0.95) - Quantile(diametersMm, 0.05) < 0.1 * distalMm)
    {
      const Estimate nascet =
        WorstOf(model, sections,
                [&](const SectionMeasures & section)
                {
                  return StenosisIn(model, section, 100 * (1 - section.lumenDiameterMm / distalMm), distalMm,
                                    ErrorOfRadiusMm(Median(uncertaintiesMm)), errorMm);
                });
      if (const auto & frames = model.Find(Artery::Internal)->doubtfulFrames;
          !frames.empty() && nascet.high - nascet.low > widestInterval)
      {
        measures.whyNoNascet = fmt::format(
          "the ICA's lumen is not seen well in frame {}, so that it could be anything from {:.0f} to {:.0f} %",
          DescribeRanges(frames), nascet.low, nascet.high);
        return;
      }
      measures.nascet = nascet;
      measures.narrowestDiameterMm = narrowest->lumenDiameterMm;
      measures.distalDiameterMm = distalMm;
      return;
    }
  }
  measures.whyNoNascet =
    fmt::format("beyond its narrowest place, the ICA has no {} mm with parallel walls and without plaque", referenceMm);
}

void MeasureLocalStenosis(const VesselModel & model, double errorMm, VesselMeasures & measures)
{
  const auto worstBy = [&](double SectionMeasures::*stenosis)
  {
    return WorstOf(model, measures.profile,
                   [&](const SectionMeasures & section)
                   {
                     // Which layer is the wall is one choice, so its uncertainty counts in full.
                     Estimate estimate = StenosisIn(model, section, section.*stenosis, section.wallDiameterMm,
                                                    section.wallUncertaintyMm, errorMm);
                     estimate.low = MayBeWallLayers(section) ? 0 : estimate.low;
                     return estimate;
                   });
  };
  measures.worstSection =
    std::ranges::max_element(measures.profile, {}, &SectionMeasures::areaStenosis) - measures.profile.begin();
  const auto [value, low, high] = measures.diameterStenosis = worstBy(&SectionMeasures::diameterStenosis);
  const auto byArea = [](double stenosis) { return 100 * (1 - std::pow(1 - stenosis / 100, 2)); };
  measures.areaStenosis = { byArea(value), byArea(low), byArea(high) };
  measures.leastDiameterStenosis = worstBy(&SectionMeasures::leastDiameterStenosis);
  measures.meanDiameterStenosis = worstBy(&SectionMeasures::meanDiameterStenosis);
}

void MeasurePlaque(const VesselSurfaces & surfaces, double errorMm, VesselMeasures & measures)
{
  constexpr double smallPlaqueMm2 = 40; // which an error of the boundaries would hide
  measures.wallVolumeMm3 = surfaces.wall.mesh.VolumeMm3();
  measures.lumenVolumeMm3 = surfaces.lumen.mesh.VolumeMm3();
  measures.plaqueSurfaceMm2 = AreaCovered(surfaces.lumen);
  const double plaqueMm3 = std::max(0.0, measures.wallVolumeMm3 - measures.lumenVolumeMm3);
  const double sharedMm3 =
    errorMm * std::max(smallPlaqueMm2, std::hypot(AreaCovered(surfaces.wall), measures.plaqueSurfaceMm2));
  measures.plaqueVolumeMm3 =
    WithSpread(plaqueMm3, std::hypot(sharedMm3, StatedPlaqueErrorMm3(measures.profile)), INFINITY);

  double diseasedMm3 = 0, narrowedMm3 = 0;
  std::map<Artery, double> lengthsMm;
  for (std::size_t i = 0; i < measures.profile.size(); ++i)
  {
    const auto & section = measures.profile[i];
    measures.plaqueSectionMm2 = std::max(measures.plaqueSectionMm2, section.wallAreaMm2 - section.lumenAreaMm2);
    measures.plaqueThicknessMm = std::max(measures.plaqueThicknessMm, section.plaqueThicknessMm);
    if (i > 0 && measures.profile[i - 1].artery == section.artery && section.plaqueThicknessMm > thinnestCountedMm)
    {
      const double stepMm = section.positionMm - measures.profile[i - 1].positionMm;
      lengthsMm[section.artery] += stepMm;
      diseasedMm3 += stepMm * section.wallAreaMm2;
      narrowedMm3 += stepMm * (section.wallAreaMm2 - section.lumenAreaMm2);
    }
  }
  measures.plaqueLengthMm =
    lengthsMm[Artery::Common] + std::max(lengthsMm[Artery::Internal], lengthsMm[Artery::External]);
  measures.volumetricStenosis.high = measures.areaStenosis.high;
  if (diseasedMm3 > 0)
  {
    measures.volumetricStenosis =
      WithSpread(100 * narrowedMm3 / diseasedMm3,
                 100 * (measures.plaqueVolumeMm3.high - plaqueMm3) / deviationsOf95 / diseasedMm3);
  }
}

Vector3 CourseOf(const VesselBranch & branch)
{
  const auto beyond = std::ranges::min(branch.sections, {},
                                       [](const VesselSection & section) { return std::abs(section.positionMm - 10); });
  return (beyond.Centre() - branch.sections[0].Centre()).normalized();
}
} // namespace

SectionMeasures MeasureSection(Artery artery, const VesselSection & section)
{
  constexpr int lines = 90;
  const Vector2 centre = CentroidOf(section.wall);
  const Vector2 lumenCentre = CentroidOf(section.lumen);
  // Lines through the wall's centroid would only graze an eccentric lumen, so there the one through both centroids
  // counts. The paper waits until the centroid is outside the lumen, but just inside it they graze as badly.
  const bool eccentric = NearestOn(section.lumen, centre).signedDistance > 0 ||
                         (lumenCentre - centre).norm() > DiameterOf(section.lumen) / 6;
  Eigen::Array2Xd chordsMm(2, eccentric ? 1 : lines);
  for (int line = 0; line < chordsMm.cols(); ++line)
  {
    const Vector2 direction = eccentric ? (lumenCentre - centre).normalized() : DirectionAt(0.5 * line / lines);
    chordsMm.col(line) << ChordOf(section.lumen, centre, direction), ChordOf(section.wall, centre, direction);
  }
  double thicknessMm = 0;
  for (const Vector2 & point : section.wall)
  {
    thicknessMm = std::max(thicknessMm, NearestOn(section.lumen, point).signedDistance);
  }
  const auto stenosis = [](double lumen, double wall)
  { return wall > 0 ? std::clamp(100 * (1 - lumen / wall), 0.0, 100.0) : 0; };
  const Eigen::Array2d leastMm = chordsMm.rowwise().minCoeff();
  const Eigen::Array2d meanMm = chordsMm.rowwise().mean();
  return { artery,
           section.positionMm,
           section.InWorld(centre),
           section.InWorld(lumenCentre),
           AreaOf(section.wall),
           AreaOf(section.lumen),
           DiameterOf(section.wall),
           DiameterOf(section.lumen),
           leastMm[0],
           meanMm[0],
           thicknessMm,
           stenosis(AreaOf(section.lumen), AreaOf(section.wall)),
           stenosis(DiameterOf(section.lumen), DiameterOf(section.wall)),
           stenosis(leastMm[0], leastMm[1]),
           stenosis(meanMm[0], meanMm[1]),
           section.uncertaintiesMm[0],
           section.uncertaintiesMm[1] };
}

VesselMeasures MeasureModel(const VesselModel & model, const VesselSurfaces & surfaces, double boundaryErrorMm)
{
  VesselMeasures measures;
  for (const auto & branch : model.branches)
  {
    std::ranges::transform(branch.sections, std::back_inserter(measures.profile),
                           [&](const VesselSection & section) { return MeasureSection(branch.artery, section); });
  }
  MeasureNascet(model, boundaryErrorMm, measures);
  MeasureLocalStenosis(model, boundaryErrorMm, measures);
  MeasurePlaque(surfaces, boundaryErrorMm, measures);
  if (model.Find(Artery::Internal) && model.Find(Artery::External))
  {
    measures.bifurcationAngleDeg = Degrees(std::acos(
      std::clamp(CourseOf(*model.Find(Artery::Internal)).dot(CourseOf(*model.Find(Artery::External))), -1.0, 1.0)));
  }
  return measures;
}

std::pair<VesselSmoothing, double> SettingsFor(std::span<const Contour> contours)
{
  const auto mostHave = [&](std::optional<double> Contour::*field)
  {
    return 2 * std::ranges::count_if(contours, [&](const Contour & contour) { return (contour.*field).has_value(); }) >
           std::ssize(contours);
  };
  const bool found = mostHave(&Contour::confidence);
  return { { .lumen = found ? 0.75 : 1 },
           mostHave(&Contour::uncertaintyMm) ? statedBoundaryErrorMm
           : found                           ? foundBoundaryErrorMm
                                             : tracedBoundaryErrorMm };
}
} // namespace sono
