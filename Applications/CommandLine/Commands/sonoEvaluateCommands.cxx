#include "sonoChannelLine.h"
#include "sonoCommand.h"
#include "sonoLeaveOneOut.h"
#include "sonoLimits.h"
#include "sonoReconstructionFlags.h"
#include "sonoSphereDistances.h"
#include "sonoSweepInput.h"
#include "sonoTable.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
void RunLeaveOneOut(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const SweepInput input(run);
  LeaveOneOutOptions options{ ReadReconstructionFlags(run, input.Configuration()) };
  options.frames = run.arguments.Integer("trials", 1, limits::frames).value_or(options.frames);
  const auto found = MeasureLeaveOneOut(*input.Prepare(path), options, run.ProgressBar("Predicting frames"));

  run.result["method"] = CompoundingMethodNames().WordFor(options.reconstruction.compounding.method);
  run.result["spacing_mm"] = ListOf(found.spacingMm);
  run.Report("frames_tested", "frames tested", found.trials.size());
  run.Report("rms", "error, grey levels RMS", found.rms);
  run.Report("unpredicted_percent", "pixels not predicted, %", 100 * found.unpredictedShare);
  for (const auto & trial : found.trials)
  {
    run.result["trials"].push_back({ { "frame", trial.frame },
                                     { "rms", OrNull(trial.rms) },
                                     { "unpredicted_percent", 100 * trial.unpredictedShare } });
  }
  if (found.unpredictedShare > 0.05)
  {
    run.Warn("Many pixels were not predicted, and the error leaves them out. Compare it only with errors over as many "
             "pixels.");
  }
}

void RunLine(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  run.arguments.Require("diameter");
  const double diameterMm = *run.arguments.Positive("diameter");
  const auto line = FitChannelLine(*SweepInput(run).Prepare(path), diameterMm, run.ProgressBar("Finding the channel"));
  run.Account(*line.sweep);
  run.Report("frames_used", "frames used", line.centres.size());
  run.Report("length_mm", "length, mm", line.lengthMm);
  run.ReportErrors("distance_mm", "distance from the line, mm", line.distanceMm);
  run.result["point_mm"] = ListOf(line.point);
  run.result["direction"] = ListOf(line.direction);
  for (const auto & centre : line.centres)
  {
    run.result["centres"].push_back({ { "frame", centre.frame },
                                      { "pixel", ListOf(centre.pixel) },
                                      { "point_mm", ListOf(centre.point) },
                                      { "distance_mm", centre.distanceMm } });
  }
}

std::vector<Sphere> ReadSpheres(const Path & path)
{
  const auto table = Table::Read(path, { "x", "y", "z", "diameter_mm" });
  std::vector<Sphere> spheres;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const Sphere sphere{ { table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") },
                         table.Finite(row, "diameter_mm") };
    if (std::ranges::any_of(spheres,
                            [&](const Sphere & other) {
                              return 2 * (other.centre - sphere.centre).norm() < other.diameterMm + sphere.diameterMm;
                            }))
    {
      throw Error("{}: this sphere overlaps one above it. Are the centres in millimetres?", table.PlaceOf(row));
    }
    spheres.push_back(sphere);
  }
  return spheres;
}

void RunSpheres(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one volume").front();
  const auto known = ReadSpheres(run.arguments.Require("known"));
  const auto found = MeasureSphereDistances(*ReadVolume(path), known);
  run.Warn(found.warnings);
  for (const auto & sphere : found.found)
  {
    run.result["spheres"].push_back(
      sphere ? Json{ { "centre_mm", ListOf(sphere->centre) }, { "apparent_diameter_mm", sphere->diameterMm } }
             : Json());
  }
  for (const auto & [first, second, knownMm, measuredMm] : found.pairs)
  {
    run.result["pairs"].push_back(
      { { "spheres", { first, second } }, { "known_mm", knownMm }, { "measured_mm", measuredMm } });
    run.Print(fmt::format("{:<32}{:.2f}, known {:.2f}", fmt::format("sphere {} to {}, mm", first, second), measuredMm,
                          knownMm));
  }
  run.ReportErrors("error_mm", "error, mm", found.errorMm);
  run.Report("scale_error_percent", "too long by, %", found.scalePercent);
}
} // namespace

Command EvaluateLeaveOneOutCommand()
{
  return { .name = "evaluate leave-one-out",
           .summary = "Measures how well a method predicts frames that it did not get.",
           .operands = "SWEEP",
           .description = "It needs no phantom, so it can rank methods and settings on any recording.",
           .flags = { { "Trials", { { "trials", "N", "How many frames to leave out, one at a time. Default: 20." } } },
                      PosingFlags(),
                      TimeFlags(),
                      GridFlags(boundedSpacing),
                      MethodFlags(),
                      ClippingFlags(),
                      FilterFlags() },
           .example = "sweep.igs.mha --config probe.xml --spacing 0.3 --method voxel-linear",
           .run = RunLeaveOneOut };
}

Command EvaluateLineCommand()
{
  return { .name = "evaluate line",
           .summary = "Measures how far a straight channel's centres lie from a line.",
           .operands = "SWEEP --diameter MM",
           .description = "Scan along the channel with frames that cut across it. Slide and turn the probe as you go: "
                          "errors of calibration and latency show only then.",
           .flags = { { "Channel",
                        { { "diameter", "MM", "The channel's diameter, by which it is told from others." } } },
                      PosingFlags(),
                      TimeFlags(),
                      ClippingFlags(),
                      FilterFlags() },
           .example = "sweep.igs.mha --config probe.xml --diameter 6",
           .run = RunLine };
}

Command EvaluateSpheresCommand()
{
  return {
    .name = "evaluate spheres",
    .summary = "Measures the distances between spheres whose places are known.",
    .operands = "VOLUME --known TABLE",
    .description = "It finds dark or bright spheres in the volume, and matches them to the table by their layout.",
    .flags = { { "Spheres",
                 { { "known", "TABLE",
                     "The columns x, y, z and diameter_mm, in millimetres and in any right-handed coordinates." } } } },
    .example = "volume.mha --known phantom/spheres.csv",
    .run = RunSpheres
  };
}
} // namespace sono
