#include "sonoEvaluate.h"

#include "sonoChannelLine.h"
#include "sonoLeaveOneOut.h"
#include "sonoReconstructionSettings.h"
#include "sonoSphereDistances.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
bool SpheresOverlap(const Sphere & one, const Sphere & other)
{
  return 2 * (other.centre - one.centre).norm() < other.diameterMm + one.diameterMm;
}

std::vector<Sphere> KnownSpheres(const Job & job, const FileOr<std::vector<Eigen::Vector4d>> & known)
{
  std::vector<Sphere> spheres;
  const auto add = [&](const Sphere & sphere, const std::string & place)
  {
    if (std::ranges::any_of(spheres, [&](const Sphere & other) { return SpheresOverlap(sphere, other); }))
    {
      throw Error("{}: this sphere overlaps one above it. Are the centres in millimetres?", place);
    }
    spheres.push_back(sphere);
  };
  RequireOption(known.IsGiven(), "known");
  if (known.file)
  {
    const auto table = Table::Read(job.Input(*known.file), { "x", "y", "z", "diameter_mm" });
    for (std::size_t row = 0; row < table.Rows(); ++row)
    {
      add({ { table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") },
            table.Finite(row, "diameter_mm") },
          table.PlaceOf(row));
    }
    return spheres;
  }
  for (const Eigen::Vector4d & row : *known.value)
  {
    add({ row.head<3>(), row[3] }, fmt::format("`known`, row {}", spheres.size()));
  }
  return spheres;
}
} // namespace

Findings EvaluateLeaveOneOut(const SweepSource & sweep, const PredictionOptions & options, Context & context)
{
  Job job(context);
  const SweepInput input(job, options.input);
  const auto reconstruction = ReconstructionOptionsOf(job, input, options.grid, options.method);
  const auto found =
    MeasureLeaveOneOut(*input.Prepare(sweep), { reconstruction, options.trials }, job.ProgressBar("Predicting frames"));

  job.figures["method"] = CompoundingMethodNames().WordFor(reconstruction.compounding.method);
  job.figures["spacing_mm"] = ListOf(found.spacingMm);
  job.Report("frames_tested", "frames tested", found.trials.size());
  job.Report("rms", "error, grey levels RMS", found.rms);
  job.Report("unpredicted_percent", "pixels not predicted, %", 100 * found.unpredictedShare);
  for (const auto & trial : found.trials)
  {
    job.figures["trials"].push_back({ { "frame", trial.frame },
                                      { "rms", OrNull(trial.rms) },
                                      { "unpredicted_percent", 100 * trial.unpredictedShare } });
  }
  constexpr double notableShare = 0.05; // the pixels that are left out are the hard ones, so they flatter the error
  if (found.unpredictedShare > notableShare)
  {
    job.Warn("Many pixels were not predicted, and the error leaves them out. Compare it only with errors over as many "
             "pixels.");
  }
  return job.Found();
}

Findings EvaluateLine(const SweepSource & sweep, const LineOptions & options, Context & context)
{
  RequireOption(options.diameterMm > 0, "diameterMm");
  Job job(context);
  const SweepInput input(job, options.input);
  const auto line = FitChannelLine(*input.Prepare(sweep), options.diameterMm, job.ProgressBar("Finding the channel"));
  job.Account(*line.sweep);
  job.Report("frames_used", "frames used", line.centres.size());
  job.Report("length_mm", "length, mm", line.lengthMm);
  job.ReportErrors("distance_mm", "distance from the line, mm", line.distanceMm);
  job.figures["point_mm"] = ListOf(line.point);
  job.figures["direction"] = ListOf(line.direction);
  for (const auto & centre : line.centres)
  {
    job.figures["centres"].push_back({ { "frame", centre.frame },
                                       { "pixel", ListOf(centre.pixel) },
                                       { "point_mm", ListOf(centre.point) },
                                       { "distance_mm", centre.distanceMm } });
  }
  return job.Found();
}

Findings EvaluateSpheres(const VolumeSource & volume, const SpheresOptions & options, Context & context)
{
  Job job(context);
  const auto known = KnownSpheres(job, options.known);
  const auto found = MeasureSphereDistances(*OpenVolume(job, volume), known);
  job.Warn(found.warnings);
  for (const auto & sphere : found.found)
  {
    job.figures["spheres"].push_back(
      sphere ? Json{ { "centre_mm", ListOf(sphere->centre) }, { "apparent_diameter_mm", sphere->diameterMm } }
             : Json());
  }
  for (const auto & [first, second, knownMm, measuredMm] : found.pairs)
  {
    job.figures["pairs"].push_back(
      { { "spheres", { first, second } }, { "known_mm", knownMm }, { "measured_mm", measuredMm } });
    job.Print(fmt::format("{:<32}{:.2f}, known {:.2f}", fmt::format("sphere {} to {}, mm", first, second), measuredMm,
                          knownMm));
  }
  job.ReportErrors("error_mm", "error, mm", found.errorMm);
  job.Report("scale_error_percent", "too long by, %", found.scalePercent);
  return job.Found();
}
} // namespace sono
