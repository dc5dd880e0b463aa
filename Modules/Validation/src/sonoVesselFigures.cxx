#include "sonoSceneTracing.h"
#include "sonoScenes.h"
#include "sonoStatistics.h"
#include "sonoVesselTrial.h"

namespace sono
{
namespace
{
/** The true circle across the vessel, interpolated to the section's plane. */
std::optional<CentrelinePoint> TrueSection(const Scene & scene, Artery artery, const VesselSection & section)
{
  for (std::size_t i = 1; i < scene.centrelines.size(); ++i)
  {
    const auto & [a, b] = std::tie(scene.centrelines[i - 1], scene.centrelines[i]);
    const double from = section.Direction().dot(a.wallCentre - section.Centre());
    const double share = from / (from - section.Direction().dot(b.wallCentre - section.Centre()));
    if (a.vessel == b.vessel && a.vessel == ArteryNames().WordFor(artery) && share >= 0 && share <= 1)
    {
      return CentrelinePoint{ a.vessel, a.lumenCentre + share * (b.lumenCentre - a.lumenCentre),
                              std::lerp(a.lumenRadiusMm, b.lumenRadiusMm, share),
                              a.wallCentre + share * (b.wallCentre - a.wallCentre) };
    }
  }
  return std::nullopt;
}

/** Of the true centreline, between the branch's sections at 0 and 10 mm. */
Vector3 TrueCourse(const Scene & scene, const VesselModel & model, Artery artery)
{
  const auto centreAt = [&](double positionMm) -> Vector3
  {
    const auto * branch = model.Find(artery);
    if (!branch)
    {
      return Vector3::Constant(NAN);
    }
    const auto distanceMm = [&](const VesselSection & section) { return std::abs(section.positionMm - positionMm); };
    const auto truth = TrueSection(scene, artery, std::ranges::min(branch->sections, {}, distanceMm));
    return truth ? truth->wallCentre : Vector3::Constant(NAN);
  };
  return (centreAt(10) - centreAt(0)).normalized();
}

/** What the README says of simulated carotids. */
struct ClaimedErrors
{
  double stenosisPoints;
  double plaquePercent;
};
constexpr ClaimedErrors tracedClaim{ 2, 6 }, automaticClaim{ 3, 30 };

/** The figures of Tables I and II of Barratt et al. (2004), on the sections that are clear of the fork. */
void ReportTables(const Trial & trial, const std::string & name, const Scene & scene, const VesselResult & found,
                  const ClaimedErrors & claimed)
{
  constexpr int rays = 90; // along which the area between the two lumens is summed
  constexpr double clearOfForkMm = 2;
  std::vector<double> centresMm, areas, apart;
  Vector2 volumes = Vector2::Zero();
  for (const auto & branch : found.model->branches)
  {
    for (const auto & section : branch.sections)
    {
      const auto truth = TrueSection(scene, branch.artery, section);
      if (!truth || (truth->wallCentre - scene.centrelines[0].wallCentre).norm() < clearOfForkMm)
      {
        continue;
      }
      const double trueMm2 = std::numbers::pi * std::pow(truth->lumenRadiusMm, 2);
      const Vector2 centre = (section.planeToWorld.inverse() * truth->lumenCentre).head<2>();
      double apartMm2 = 0;
      for (int ray = 0; ray < rays; ++ray)
      {
        const auto crossings = CrossingsOf(section.lumen, centre, DirectionAt(static_cast<double>(ray) / rays));
        const double radiusMm = crossings.empty() ? 0 : crossings.back();
        apartMm2 += std::abs(std::numbers::pi * std::pow(radiusMm, 2) - trueMm2) / rays;
      }
      centresMm.push_back((section.Centre() - truth->wallCentre).norm());
      areas.push_back(100 * (AreaOf(section.lumen) / trueMm2 - 1));
      apart.push_back(100 * apartMm2 / trueMm2);
      volumes += Vector2(AreaOf(section.lumen), trueMm2);
    }
  }
  const auto measured = [&](const char * key)
  { return found.measurements[key].is_null() ? NAN : found.measurements[key].get<double>(); };
  const auto errorOf = [&](const char * key) { return std::abs(measured(key) - TruthOf(scene, key)); };
  trial.AtMost(0.15, name + ", centreline, mm RMS", Summarise(centresMm).rms);
  trial.AtMost(3, name + ", area error, % RMS", Summarise(areas).rms);
  trial.AtMost(5, name + ", non-overlapping area, mean %", Summarise(apart).mean);
  trial.AtMost(2, name + ", lumen volume error, %", 100 * std::abs(volumes[0] / volumes[1] - 1));
  trial.AtMost(claimed.stenosisPoints, name + ", NASCET error, points", errorOf("nascet_stenosis_percent"));
  trial.AtMost(claimed.stenosisPoints, name + ", local diameter error, points",
               errorOf("local_diameter_stenosis_percent"));
  trial.AtMost(1.5 * claimed.stenosisPoints, name + ", local area error, points",
               errorOf("local_area_stenosis_percent"));
  if (const double plaqueMm3 = TruthOf(scene, "plaque_volume_mm3"); plaqueMm3 > 0)
  {
    trial.AtMost(claimed.plaquePercent, name + ", plaque volume error, %",
                 100 * std::abs(measured("plaque_volume_mm3") / plaqueMm3 - 1));
  }
  const Vector3 internal = TrueCourse(scene, *found.model, Artery::Internal);
  const Vector3 external = TrueCourse(scene, *found.model, Artery::External);
  const double trueAngleDeg = Degrees(std::acos(internal.dot(external)));
  trial.AtMost(2, name + ", bifurcation angle error, degrees",
               std::abs(measured("bifurcation_angle_deg") - trueAngleDeg));
}
} // namespace

void ValidateVessels(const Trial & trial)
{
  Random random(trial.options.seed);
  for (const double stenosis : { 0, 30, 70 })
  {
    const Scene scene = CarotidScene({ .stenosisPercent = stenosis, .seed = trial.options.seed });
    const auto name = stenosis == 0 ? "normal" : fmt::format("{} %", stenosis);
    const auto [truth, posed] = BlankScan(trial, scene, 100);
    ReportTables(trial, name + ", traced", scene,
                 MeasureVessel(posed, { .contours = TraceScene(scene, *truth, { tracingNoiseMm }, random) }, *Quiet()),
                 tracedClaim);
    const auto scan =
      trial.ScanTracked({ .scene = scene, .frames = 120, .tracker = { .noiseMm = 0.05, .noiseDeg = 0.03 } }).posed;
    ReportTables(trial, name + ", automatic", scene, MeasureVessel(scan, {}, *Quiet()), automaticClaim);
  }
}
} // namespace sono
