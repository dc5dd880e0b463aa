#include "sonoVesselMeasures.h"
#include "sonoNascet.h"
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

/** The part of the surface that plaque covers. */
double AreaCovered(const VesselSurface & surface)
{
  double areaMm2 = 0;
  const auto & [points, triangles] = surface.mesh;
  for (std::size_t i = 0; i < triangles.size(); ++i)
  {
    const auto [a, b, c] = triangles[i];
    const bool isCap = surface.caps[i] != noCap;
    const float sumOfThicknessesMm = surface.plaqueMm[a] + surface.plaqueMm[b] + surface.plaqueMm[c];
    if (!isCap && sumOfThicknessesMm > 3 * thinnestCountedMm)
    {
      areaMm2 += (points[b] - points[a]).cross(points[c] - points[a]).norm() / 2;
    }
  }
  return areaMm2;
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
  measures.diameterStenosis = worstBy(&SectionMeasures::diameterStenosis);
  const auto [value, low, high] = measures.diameterStenosis;
  const auto byArea = [](double stenosis) { return 100 * (1 - std::pow(1 - stenosis / 100, 2)); };
  measures.areaStenosis = { byArea(value), byArea(low), byArea(high) };
  measures.leastDiameterStenosis = worstBy(&SectionMeasures::leastDiameterStenosis);
  measures.meanDiameterStenosis = worstBy(&SectionMeasures::meanDiameterStenosis);
}

void MeasurePlaque(const VesselSurfaces & surfaces, double errorMm, VesselMeasures & measures)
{
  // The boundaries' error could hide a small plaque, so it counts over at least this area even if none was found.
  constexpr double smallPlaqueMm2 = 40;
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
    const double sigma = 100 * (measures.plaqueVolumeMm3.high - plaqueMm3) / deviationsOf95 / diseasedMm3;
    measures.volumetricStenosis = WithSpread(100 * narrowedMm3 / diseasedMm3, sigma);
  }
}

/** The direction in which a branch leaves the fork. */
Vector3 CourseOf(const VesselBranch & branch)
{
  constexpr double chordMm = 10; // part of the bifurcation angle's definition in Documentation/vessels.md
  const auto beyond = std::ranges::min(
    branch.sections, {}, [](const VesselSection & section) { return std::abs(section.positionMm - chordMm); });
  return (beyond.Centre() - branch.sections[0].Centre()).normalized();
}
} // namespace

SectionMeasures MeasureSection(Artery artery, const VesselSection & section)
{
  constexpr int lines = 90; // a chord every 2 degrees
  const Vector2 centre = CentroidOf(section.wall);
  const Vector2 lumenCentre = CentroidOf(section.lumen);
  // Lines through the wall's centroid would only graze an eccentric lumen, so there the one through both centroids
  // counts. The paper waits until the centroid is outside the lumen, but just inside it they graze as badly.
  const double thirdOfRadiusMm = DiameterOf(section.lumen) / 6;
  const bool eccentric =
    NearestOn(section.lumen, centre).signedDistance > 0 || (lumenCentre - centre).norm() > thirdOfRadiusMm;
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
           section.uncertaintiesMm[wallIndex],
           section.uncertaintiesMm[lumenIndex] };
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
  const VesselBranch * internal = model.Find(Artery::Internal);
  const VesselBranch * external = model.Find(Artery::External);
  if (internal && external)
  {
    const double cosine = CourseOf(*internal).dot(CourseOf(*external));
    measures.bifurcationAngleDeg = Degrees(std::acos(std::clamp(cosine, -1.0, 1.0)));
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
  VesselSmoothing smoothing;
  if (found)
  {
    smoothing.lumen = smoothing.wall; // interpolating would keep the noise of speckle
  }
  if (mostHave(&Contour::uncertaintyMm))
  {
    return { smoothing, statedBoundaryErrorMm };
  }
  return { smoothing, found ? foundBoundaryErrorMm : tracedBoundaryErrorMm };
}
} // namespace sono
