#include "sonoCommand.h"
#include "sonoPoseTableFile.h"
#include "sonoSharedFlags.h"
#include "sonoSpeckleFile.h"
#include "sonoSpeckleTracking.h"
#include "sonoSweepInput.h"
#include "sonoToolTracks.h"

namespace sono
{
namespace
{
Sweep::Pointer ClippedForSpeckle(const SweepInput & input, const Sweep * sweep)
{
  return input.Filter(input.Preprocessing().Clip(input.Preprocessing().Select(sweep)));
}

/** Smoothing would change the speckle. */
FlagGroup SpeckleFilterFlags()
{
  return Only(FilterFlags(), { "doppler", "window", "scale" });
}

void RunCalibrateSpeckle(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const auto stepMm = run.arguments.Between("step-mm", 0.001, 5);
  const Path output = StageOutput(run, "output", RequireJsonFormat);
  const SweepInput input(run);
  const auto stored = input.Open(path);
  if (!stepMm && !input.CanPose(*stored))
  {
    throw Error("{} has no poses. Pass the distance between its frames with --step, or poses with --config or --poses.",
                path);
  }
  const auto sweep = ClippedForSpeckle(input, stepMm ? stored : input.Pose(stored));
  run.Account(*sweep);
  const auto [curves, residual] =
    CalibrateSpeckle(*sweep, input.RequirePixelSize(*sweep), stepMm, run.ProgressBar("Correlating"));
  if (const double widthMm = Median(curves.widthsMm); widthMm < 0.1 || widthMm > 5)
  {
    run.Warn(fmt::format("A beam of {:.2g} mm is hardly credible. Here --step is the distance between frames, in mm.",
                         widthMm));
  }
  WriteSpeckleCurves(curves, output);
  for (std::size_t i = 0; i < curves.depthsMm.size(); ++i)
  {
    run.Print(
      fmt::format("{:<32}{:.3f}", fmt::format("width at {:.1f} mm deep, mm", curves.depthsMm[i]), curves.widthsMm[i]));
  }
  run.result = { { "output", run.arguments.Require("output") },
                 { "depths_mm", curves.depthsMm },
                 { "widths_mm", curves.widthsMm } };
  run.Report("exponent", "exponent", curves.exponent);
  run.Report("residual", "residual, correlation RMS", residual);
  run.Report("uncertainty_percent", "uncertainty, %", 100 * curves.uncertainty);
  run.Conclude(fmt::format("Wrote {}.", run.arguments.Require("output")));
}

void PoseByOrientations(Run & run, const SweepInput & input, Sweep & sweep)
{
  const auto posing = input.PosingFor(sweep);
  const auto track = AtFrames(ReadOrientationTable(run.Input(run.arguments.Require("orientation"))), sweep, posing);
  const auto mounting = posing.calibration.find({ "Image", "Sensor" });
  if (!posing.calibration.empty() && mounting == posing.calibration.end())
  {
    throw Error("{} has no ImageToSensor. calibrate orientation finds it.", run.arguments.Require("config"));
  }
  // A mounting is found on the upright image, and a table speaks of the stored one.
  const Pose imageToSensor = mounting == posing.calibration.end()
                               ? Pose(sweep.recording->storedToImage.linear().inverse())
                               : mounting->second.pose;
  const Vector2 pixelMm = input.RequirePixelSize(sweep);
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    const auto & [pose, status] = track.samples[index];
    sweep.frames[index].imageToWorld = status == ToolStatus::Ok && !FindDefect(pose)
                                         ? std::optional(WithPixelSize(pose * imageToSensor, pixelMm))
                                         : std::nullopt;
  }
}

void RunTrack(Run & run)
{
  const auto & arguments = run.arguments;
  const auto path = arguments.RequireOperands(1, "one sweep").front();
  arguments.RejectTogether("poses", "orientation");
  arguments.RejectTogether("poses", "length");
  arguments.RejectTogether("poses", "backwards");
  if (!arguments.Has("poses") && !arguments.Has("length"))
  {
    arguments.Require("speckle");
  }
  const Path output = StageOutput(run, "poses-out", RequireTableFormat);
  const SweepInput input(run);
  auto sweep = input.Open(path);
  if (!arguments.Has("poses") && !arguments.Has("orientation") && input.CanPose(*sweep))
  {
    run.Warn(fmt::format(
      "The poses that {} holds are not used. compound --dejitter would combine them with the speckle.", sweep->name));
  }
  if (arguments.Has("orientation"))
  {
    PoseByOrientations(run, input, *sweep);
  }
  sweep = ClippedForSpeckle(input, arguments.Has("poses") ? input.Pose(sweep) : sweep);
  sweep = TrackBySpeckle(run, sweep,
                         { .pixelSizeMm = input.RequirePixelSize(*sweep),
                           .sensor = arguments.Has("poses")         ? SensorKind::Position
                                     : arguments.Has("orientation") ? SensorKind::Orientation
                                                                    : SensorKind::None,
                           .backwards = arguments.Has("backwards"),
                           .lengthMm = arguments.Positive("length") });
  run.Account(*sweep);
  WritePoseTable(PosesOf(*sweep, SweepNameOf(*sweep)), output);
  run.result["output"] = arguments.Require("poses-out");
  run.result["frames_used"] = sweep->PosedFrames().size();
  run.Conclude(fmt::format("Wrote {}.", arguments.Require("poses-out")));
}
} // namespace

Command CalibrateSpeckleCommand()
{
  return {
    .name = "calibrate speckle",
    .summary = "Measures how speckle decorrelates across the image plane.",
    .operands = "SWEEP --step MM -o CURVES.json",
    .description = "Step over 4 mm of a speckle block, or take any dense sweep with poses. Use the depth, focus and "
                   "crop of the later scans.",
    .flags = { { "Calibration",
                 { { "output", "CURVES.json", "For track and compound --dejitter.", { "o" } },
                   { "step-mm", "MM", "From one frame to the next. Default: what the poses say.", { "step" } } } },
               PosingFlags(),
               TimeFlags(),
               Only(ClippingFlags(), { "crop", "fan", "mask", "find-image", "frames" }),
               SpeckleFilterFlags() },
    .example = "block.igs.mha --step 0.05 -o speckle.json",
    .run = RunCalibrateSpeckle
  };
}

Command TrackCommand()
{
  const FlagGroup tracking{
    "Tracking",
    { { "poses-out", "TABLE", "A pose table, as CSV.", { "o" } },
      { "speckle", "CURVES.json", "From calibrate speckle. With --sensor or --length, a usual beam is the default." },
      { "poses",
        "TABLE",
        "A position sensor's poses, which take out the drift and give the coordinates.",
        { "sensor" } },
      { "orientation", "TABLE",
        "An orientation sensor's quaternions. With --config they are the sensor's, and else the image's." },
      { "length", "MM", "From the middle of the first frame to that of the last, if it is known." },
      { "backwards", "", "The sweep starts against columns x rows, which the images cannot tell." } }
  };
  return { .name = "track",
           .summary = "Finds the poses of a dense sweep from its speckle.",
           .operands = "SWEEP --speckle CURVES.json --poses-out TABLE",
           .description = "Sweep at about 0.1 mm a frame, with the scanner's speckle filter off. Pass the table to "
                          "compound --poses for a volume.",
           .flags = { tracking, Only(PosingFlags(), { "config", "pose-unit", "latency", "max-gap", "pixel-size" }),
                      TimeFlags(),
                      Only(ClippingFlags(), { "crop", "fan", "mask", "find-image", "frames", "step", "keep-repeats" }),
                      SpeckleFilterFlags() },
           .example = "sweep.igs.mha --speckle speckle.json --poses-out poses.csv",
           .run = RunTrack };
}
} // namespace sono
