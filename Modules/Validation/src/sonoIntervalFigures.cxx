#include "sonoError.h"
#include "sonoSceneTracing.h"
#include "sonoScenes.h"
#include "sonoStatistics.h"
#include "sonoVariedNeck.h"
#include "sonoVesselTrial.h"

namespace sono
{
namespace
{
struct Checked
{
  const char * name;
  const char * key; // of the measure and of its truth
};
constexpr std::array<Checked, 3> checkedMeasures{ { { "NASCET", "nascet_stenosis_percent" },
                                                    { "local stenosis", "local_diameter_stenosis_percent" },
                                                    { "plaque volume", "plaque_volume_mm3" } } };

/** For each of the checked measures, its estimate less the truth, if there is one. */
using Deviations = std::array<std::optional<Estimate>, checkedMeasures.size()>;

Deviations DeviationsOf(const Scene & scene, const Sweep::Pointer & sweep, const VesselOptions & options)
{
  VesselResult vessel;
  try
  {
    vessel = MeasureVessel(sweep, options, *Quiet());
  }
  catch (const Error &)
  {
    return {}; // a refusal withholds every figure
  }
  Deviations deviations;
  for (std::size_t i = 0; i < deviations.size(); ++i)
  {
    if (const auto estimate = EstimateOf(vessel, checkedMeasures[i].key))
    {
      const double truth = TruthOf(scene, checkedMeasures[i].key);
      deviations[i] = { estimate->value - truth, estimate->low - truth, estimate->high - truth };
    }
  }
  return deviations;
}

/** Runs that many trials, each with a seed of its own. */
std::vector<Deviations> TryPhantoms(const Trial & trial, std::size_t count,
                                    const std::function<Deviations(const Trial &, std::size_t)> & measure)
{
  std::vector<Deviations> all(count);
  ParallelFor(
    count,
    [&](std::size_t i)
    {
      Trial own = trial;
      own.options.seed = Hash(trial.options.seed) + i;
      all[i] = measure(own, i);
    },
    trial.progress);
  return all;
}

std::vector<Estimate> GivenOf(std::span<const Deviations> all, std::size_t measure)
{
  std::vector<Estimate> given;
  for (const Deviations & deviations : all)
  {
    if (const auto & estimate = deviations[measure])
    {
      given.push_back(*estimate);
    }
  }
  return given;
}

/** The percentage that intervals of a true 95 % fall below once in a hundred times, in that many trials. */
double LeastByChance(std::size_t trials)
{
  // By the normal approximation of the binomial distribution.
  constexpr double covered = 0.95, missed = 0.05;
  constexpr double deviationsOf99 = 2.33; // the normal distribution's quantile at 99 %
  const double standardError = std::sqrt(covered * missed / static_cast<double>(trials));
  return std::floor(100 * (covered - deviationsOf99 * standardError));
}

/** A figure that is withheld counts neither way. */
void ReportCoverage(const Trial & trial, const char * name, std::span<const Deviations> all, double bar)
{
  for (std::size_t measure = 0; measure < checkedMeasures.size(); ++measure)
  {
    const auto given = GivenOf(all, measure);
    const auto covered =
      std::ranges::count_if(given, [](const Estimate & off) { return off.low <= 0 && off.high >= 0; });
    trial.AtLeast(bar, fmt::format("{} {}, {} covered, %", all.size(), name, checkedMeasures[measure].name),
                  100.0 * static_cast<double>(covered) / static_cast<double>(given.size()));
  }
}

Deviations TraceCarotid(const Trial & trial, std::size_t number)
{
  Random random(trial.options.seed);
  const Scene scene = CarotidScene({ .stenosisPercent = random.Uniform(25, 75),
                                     .eccentric = number % 3 != 0,
                                     .angleDeg = random.Uniform(32, 50),
                                     .seed = trial.options.seed });
  constexpr int frames = 70;
  const auto [truth, posed] = BlankScan(trial, scene, frames);
  const auto contours = TraceScene(scene, *truth, { tracingNoiseMm, tracedBoundaryErrorMm }, random);
  return DeviationsOf(scene, posed, { .contours = contours, .spacingMm = 0.5 });
}

constexpr std::size_t plaqueKinds = 4;

Deviations SegmentVariedNeck(const Trial & trial, std::size_t number)
{
  const NeckOptions neck{ trial.options.seed, static_cast<PlaqueKind>(number % plaqueKinds) };
  Scene scene = VariedNeckScene(neck);
  scene.measures = VariedArtery(neck).Measures();
  const auto scan = trial
                      .ScanTracked({ .scene = scene,
                                     .probe = VariedProbe(neck.seed, scene.bounds.sizes().head<2>()),
                                     .frames = 120,
                                     .rateHz = 20,
                                     .beatsPerMinute = Random(neck.seed).Uniform(55, 95),
                                     .distensionMm = 0.25,
                                     .pressureMm = 0.2,
                                     .tracker = { .noiseMm = 0.1, .noiseDeg = 0.03 } })
                      .posed;
  return DeviationsOf(scene, scan, { .spacingMm = 0.4 });
}
} // namespace

void ValidateIntervals(const Trial & trial)
{
  constexpr std::size_t tracedPhantoms = 120;
  const auto traced = TryPhantoms(trial, tracedPhantoms, TraceCarotid);
  ReportCoverage(trial, "traced", traced, LeastByChance(tracedPhantoms));
  trial.AtLeast(90, fmt::format("{} traced, NASCET given, %", tracedPhantoms),
                100.0 * static_cast<double>(GivenOf(traced, 0).size()) / tracedPhantoms);

  constexpr std::size_t necksOfTheClaim = 200; // as in Documentation/accuracy.md; fewer get an allowance for chance
  const auto all = TryPhantoms(trial, trial.options.necks, SegmentVariedNeck);
  ReportCoverage(trial, "automatic", all, all.size() < necksOfTheClaim ? LeastByChance(all.size()) : 95);
  // Intervals could also cover by being wide, or by being withheld.
  const auto nascets = GivenOf(all, 0);
  std::vector<double> errors, widths;
  for (const auto & [value, low, high] : nascets)
  {
    errors.push_back(std::abs(value));
    widths.push_back(high - low);
  }
  const auto name = fmt::format("{} automatic, NASCET", all.size());
  trial.AtLeast(70, name + " given, %", 100.0 * static_cast<double>(nascets.size()) / static_cast<double>(all.size()));
  trial.AtMost(3, name + " median error, points", Median(errors));
  trial.AtMost(25, name + " median width, points", Median(widths));
}
} // namespace sono
