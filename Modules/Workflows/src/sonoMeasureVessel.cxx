#include "sonoMeasureVessel.h"

#include "sonoArteryFinding.h"
#include "sonoCatheter.h"
#include "sonoContourFile.h"
#include "sonoPlaqueGrey.h"
#include "sonoReportFigures.h"
#include "sonoVersion.h"
#include "sonoVesselDescription.h"
#include "sonoVesselReport.h"

namespace sono
{
namespace
{
std::vector<Contour> ReadContours(const Path & path)
{
  return ParseContourTable(path, ReadText(path));
}

VesselModel ModelOf(const Job & job, const Sweep & sweep, std::span<const Contour> contours,
                    const VesselOptions & options)
{
  const auto usual = SettingsFor(contours).first;
  const VesselSmoothing smoothing{ options.centroidSmoothing.value_or(usual.centroids),
                                   options.wallSmoothing.value_or(usual.wall),
                                   options.lumenSmoothing.value_or(usual.lumen), options.keepPulse };
  try
  {
    auto model = BuildVesselModel(sweep, contours, smoothing, options.backwards);
    if (options.backwards && model.Find(Artery::Common) && model.branches.size() > 1)
    {
      job.Warn("`backwards` is not needed, since the fork shows the direction.");
    }
    return model;
  }
  catch (const Error & error)
  {
    throw Error("{}{}", error.what(),
                options.contours.IsGiven() ? "" : " segment writes the contours, so that they can be corrected.");
  }
}

void WarnOfMissingFigures(const Job & job, const VesselModel & model, const VesselMeasures & measures)
{
  job.Warn(model.warnings);
  if (!measures.nascet)
  {
    job.Warn(fmt::format("There is no NASCET figure: {}.", measures.whyNoNascet));
  }
  if (!model.hasWall)
  {
    job.Warn("Without the wall, there are no figures of plaque or local stenosis.");
  }
}

/** The one way in which a found figure can be far too low with nothing in the frames to show it. */
void WarnOfUnseenPlaque(const Job & job, const VesselModel & model, const VesselMeasures & measures)
{
  constexpr double significantPercent = 50; // from which NASCET counts a stenosis as moderate
  const bool found = measures.profile[measures.worstSection].lumenUncertaintyMm > 0;
  const Estimate stenosis = measures.nascet.value_or(measures.diameterStenosis);
  const VesselBranch * internal = model.Find(Artery::Internal);
  const bool hasDoppler = (internal ? *internal : model.branches.front()).flowsToItsEnd.has_value();
  if (found && stenosis.high < significantPercent && !hasDoppler)
  {
    job.Warn("The frames show no significant stenosis, but cannot rule one out: plaque that is as dark as the lumen "
             "shows only with Doppler, and the intervals do not allow for it.");
  }
}

void PrintMeasures(Job & job, const Json & measures)
{
  for (const auto & [key, interval] : measures["intervals_95_percent"].items())
  {
    job.Print(interval.is_null() ? fmt::format("{:<42}none", key)
                                 : fmt::format("{:<42}{:6.1f}  ({:.1f} to {:.1f})", key, measures[key].get<double>(),
                                               interval[0].get<double>(), interval[1].get<double>()));
  }
  for (const char * key : { "plaque_grey_median", "pulse_per_minute" })
  {
    if (!measures[key].is_null())
    {
      job.Print(fmt::format("{:<42}{:6.1f}", key, measures[key].get<double>()));
    }
  }
}
} // namespace

VesselResult MeasureVessel(const SweepOrVolume & scan, const VesselOptions & options, Context & context)
{
  const bool traced = options.contours.IsGiven();
  RejectTogether(traced && options.artery.seed, "contours", "seed");
  RejectTogether(traced && options.artery.catheter, "contours", "catheter");
  RejectTogether(traced && options.corrections.unpress, "contours", "unpress");
  Job job(context);
  auto contours = traced ? job.Read(options.contours, "contours", ReadContours) : std::vector<Contour>();
  SweepInput input(job, options.input);
  const auto sweep = OpenForArtery(job, input, scan, options.corrections, contours);
  if (!traced)
  {
    contours = FindArtery(job, input, *sweep, options.artery);
  }

  const auto progress = job.ProgressBar("Measuring");
  const auto model = std::make_shared<const VesselModel>(ModelOf(job, *sweep, contours, options));
  progress(0.3);
  auto surfaces = BuildVesselSurfaces(*model, options.spacingMm);
  progress(0.9);
  const double errorMm = options.boundaryErrorMm.value_or(SettingsFor(contours).second);
  const auto measures = MeasureModel(*model, surfaces, errorMm);
  WarnOfMissingFigures(job, *model, measures);
  if (!options.artery.catheter && !CatheterOf(*sweep))
  {
    WarnOfUnseenPlaque(job, *model, measures);
  }

  Json described = DescribeMeasures(*model, measures, errorMm);
  described["plaque_grey_median"] = OrNull(PlaqueGreyMedian(*sweep, contours));
  std::vector<SectionOutline> outlines;
  if (options.reslice)
  {
    std::tie(described["resliced"], outlines) = Resliced(*model, *options.reslice);
  }
  if (auto * page = job.Page())
  {
    AddVesselToReport(*page, *sweep, contours, *model, surfaces, measures, described);
    AddSweepPlots(*page, { &sweep, 1 });
  }
  PrintMeasures(job, described);
  job.figures.update(described);
  described["warnings"] = job.WarningsToStore();
  described["product_version"] = version;
  return { job.Found(),
           { .measurements = described,
             .contours = std::move(contours),
             .profile = measures.profile,
             .wall = std::move(surfaces.wall),
             .lumen = std::move(surfaces.lumen),
             .labels = surfaces.labels,
             .wallCentrelines = CentrelinesWithRadii(*model, measures, Boundary::Wall),
             .lumenCentrelines = CentrelinesWithRadii(*model, measures, Boundary::Lumen),
             .resliced = outlines },
           model };
}
} // namespace sono
