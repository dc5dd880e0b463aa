#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoSpeckleFile.h"
#include "sonoSweepNames.h"
#include "sonoTrack.h"

namespace sono
{
namespace
{
/** Smoothing would change the speckle. */
FlagGroup SpeckleFilterFlags()
{
  return Only(FilterFlags(), { "doppler", "window", "scale" });
}

std::any RunCalibrateSpeckle(Run & run)
{
  const auto sweep = run.arguments.Operand<SweepSource>("one sweep");
  const SpeckleOptions options{ ReadInputFlags(run.arguments), run.arguments.Between("step-mm", 0.001, 5) };
  const auto output = run.MainOutput("output", RequireJsonFormat);

  auto found = CalibrateSpeckle(sweep, options, run.context);

  if (output)
  {
    WriteSpeckleCurves(found.curves, *output);
  }
  run.Wrote("output");
  run.Take(found);
  return found;
}

std::any RunTrack(Run & run)
{
  const auto & arguments = run.arguments;
  const auto sweep = arguments.Operand<SweepSource>("one sweep");
  const TrackOptions options{ .input = ReadInputFlags(arguments),
                              .speckle = arguments.Given<FileOr<SpeckleCurves>>("speckle"),
                              .orientation = arguments.Given<FileOr<PoseTable>>("orientation"),
                              .lengthMm = arguments.Positive("length"),
                              .backwards = arguments.Has("backwards") };
  const auto output = run.MainOutput("poses-out", RequireTableFormat);

  auto tracked = Track(sweep, options, run.context);

  if (output)
  {
    WritePoseTable(PosesOf(*tracked.sweep, SweepNameOf(*tracked.sweep)), *output);
  }
  run.Take(tracked);
  run.Wrote("poses-out");
  return tracked;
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
               LogFlags(),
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
      { "speckle", "CURVES.json", "From calibrate speckle. With --poses or --length, a usual beam is the default." },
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
           .flags = { tracking,
                      Only(PosingFlags(), { "config", "calibration", "pose-unit", "latency", "max-gap", "pixel-size" }),
                      LogFlags(), TimeFlags(),
                      Only(ClippingFlags(), { "crop", "fan", "mask", "find-image", "frames", "step", "keep-repeats" }),
                      SpeckleFilterFlags() },
           .example = "sweep.igs.mha --speckle speckle.json --poses-out poses.csv",
           .run = RunTrack };
}
} // namespace sono
