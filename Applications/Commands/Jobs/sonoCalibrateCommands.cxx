#include "sonoCalibrate.h"
#include "sonoCommand.h"
#include "sonoInputFlags.h"

namespace sono
{
namespace
{
/** Runs a calibration, and writes the configuration of --config with its transform added. */
std::any CalibrateAndWrite(Run & run, const std::function<CalibrationResult()> & calibrate)
{
  const auto output = run.Output("output", RequireXmlFormat);
  const auto base = run.arguments.Text("config");
  if (base)
  {
    run.Input(*base);
  }
  auto found = calibrate();
  if (output)
  {
    WritePlusConfiguration({ { found.name, { found.transform, ToolStatus::Ok } } }, *output, base);
    run.Conclude(fmt::format("Wrote {}.", run.arguments.Require("output")));
  }
  run.Take(found);
  return found;
}

StylusOptions ReadStylusFlags(const Arguments & arguments)
{
  const auto input = ReadInputFlags(arguments);
  return { input.config, input.transform, input.poseUnit, input.log };
}

std::any RunCalibrateTime(Run & run)
{
  const auto & arguments = run.arguments;
  const auto video = arguments.Operand<SweepSource>("one video");
  const LatencyOptions options{ ReadInputFlags(arguments, false), arguments.Given<ToolSource>("tracker"),
                                arguments.Between("max-latency", 20, 5000).value_or(500) / 1000 };
  auto found = CalibrateTime(video, options, run.context);
  run.Take(found);
  run.Conclude(fmt::format("Pass `latencyS={:.1f}` to other commands.", 1000 * found.latencyS));
  return found;
}

std::any RunCalibrateProbe(Run & run)
{
  const auto sweep = run.arguments.Operand<SweepSource>("one sweep");
  const ProbeOptions options{ ReadInputFlags(run.arguments), run.arguments.Given<SweepSource>("validation") };
  return CalibrateAndWrite(run, [&] { return CalibrateProbe(sweep, options, run.context); });
}

std::any RunCalibrateSweeps(Run & run)
{
  const auto sweeps = SweepOperands(run.arguments);
  return CalibrateAndWrite(run, [&] { return CalibrateSweeps(sweeps, ReadInputFlags(run.arguments), run.context); });
}

std::any RunCalibratePivot(Run & run)
{
  const auto recording = run.arguments.Operand<ToolSource>("one recording");
  return CalibrateAndWrite(run, [&] { return CalibratePivot(recording, ReadStylusFlags(run.arguments), run.context); });
}

std::any RunCalibrateLandmarks(Run & run)
{
  const auto recording = run.arguments.Operand<TouchSource>("one recording or table");
  return CalibrateAndWrite(run,
                           [&] { return CalibrateLandmarks(recording, ReadStylusFlags(run.arguments), run.context); });
}

std::any RunCalibrateOrientation(Run & run)
{
  const auto & arguments = run.arguments;
  const auto video = arguments.Operand<SweepSource>("one video");
  const OrientationOptions options{ ReadInputFlags(arguments), arguments.Given<FileOr<PoseTable>>("orientation"),
                                    arguments.Vector<3>("up").value_or(OrientationOptions().up) };
  return CalibrateAndWrite(run, [&] { return CalibrateOrientation(video, options, run.context); });
}

Flag ConfigurationOutputFlag()
{
  return { "output", "OUT.xml", "A PLUS configuration with the result, and with all that --config holds.", { "o" } };
}

Flag ToolFlag(std::string_view tool)
{
  return { "transform", "AToB",
           fmt::format("Default: {0}ToReference, or {0}ToTracker where there is no reference.", tool) };
}

FlagGroup FloorClippingFlags()
{
  return Only(ClippingFlags(), { "crop", "fan", "mask", "find-image", "frames", "step" });
}
} // namespace

std::vector<Command> CalibrateCommands()
{
  const Flag poseUnit = Only(PosingFlags(), { "pose-unit" }).flags[0];
  const auto toolLog = Only(LogFlags(), { "tool", "reference-tool", "columns", "angles", "tracker-rate" });
  return {
    { .name = "calibrate time",
      .summary = "Measures how late the images are against the tracker.",
      .operands = "VIDEO [--tracker SEQUENCE]",
      .description = "Move the probe up and down over the flat floor of a water tank for 10 s, at an uneven pace of "
                     "about one stroke a second.",
      .flags = { { "Tracker",
                   { { "tracker", "SEQUENCE",
                       "Its recording, or a pose table with times. Default: the video's own transforms." },
                     ToolFlag("Probe"),
                     poseUnit,
                     { "max-latency", "MS", "How far to search, both ways. Default: 500." } } },
                 toolLog,
                 TimeFlags(),
                 FloorClippingFlags() },
      .example = "tank.igs.mha --tracker tracker.igs.mha",
      .run = RunCalibrateTime },
    { .name = "calibrate probe",
      .summary = "Finds the transform from Image to Probe, on an N-wire phantom.",
      .operands = "SWEEP --config PLUS.xml -o OUT.xml",
      .description = "The configuration gives the wires and PhantomToReference. Move along the wires, sideways and in "
                     "depth, and tilt the probe, with all wires in view.",
      .flags = { { "Calibration",
                   { ConfigurationOutputFlag(),
                     { "validation", "SWEEP", "A second sweep, on which the result is measured." } } },
                 Only(PosingFlags(), { "config", "tracker", "latency", "max-gap" }),
                 TimeFlags(),
                 FloorClippingFlags() },
      .example = "wires.igs.mha --config phantom.xml --validation more.igs.mha -o probe.xml",
      .run = RunCalibrateProbe },
    { .name = "calibrate sweeps",
      .summary = "Finds the transform from Image to Probe, from sweeps that cross.",
      .operands = "SWEEP... --config GUESS.xml -o OUT.xml",
      .description =
        "Scan any textured object that lies still, twice and at right angles. Lean and roll the probe by 15 degrees or "
        "more "
        "during each sweep. The guess may be off by a tenth of the image and some degrees; its pixel size is kept.",
      .flags = { { "Calibration", { ConfigurationOutputFlag() } },
                 PosingFlags(),
                 LogFlags(),
                 TimeFlags(),
                 FloorClippingFlags() },
      .example = "across.igs.mha along.igs.mha --config guess.xml -o probe.xml",
      .run = RunCalibrateSweeps },
    { .name = "calibrate pivot",
      .summary = "Finds the tip of a stylus.",
      .operands = "RECORDING -o OUT.xml",
      .description =
        "Swivel the stylus about its tip, forwards and sideways. RECORDING is a sequence, a study or a pose table.",
      .flags = { { "Calibration",
                   { ConfigurationOutputFlag(),
                     { "config", "PLUS.xml", "A configuration to add the result to." },
                     ToolFlag("Stylus"),
                     poseUnit } },
                 toolLog },
      .example = "pivot.h5 --config phantom.xml -o stylus.xml",
      .run = RunCalibratePivot },
    { .name = "calibrate landmarks",
      .summary = "Finds the place of a phantom.",
      .operands = "RECORDING --config PLUS.xml -o OUT.xml",
      .description = "Rest the stylus on each landmark for 2 s, in the configuration's order. RECORDING may also be a "
                     "table of these points, with the columns x, y and z.",
      .flags = { { "Calibration",
                   { ConfigurationOutputFlag(),
                     { "config", "PLUS.xml", "The landmarks, and StylusTipToStylus." },
                     ToolFlag("StylusTip") } } },
      .example = "touches.h5 --config stylus.xml -o placed.xml",
      .run = RunCalibrateLandmarks },
    { .name = "calibrate orientation",
      .summary = "Finds the rotation from the image to an orientation sensor.",
      .operands = "VIDEO --orientation TABLE -o OUT.xml",
      .description = "Image the floor of a water tank. Roll the probe both ways in its plane, also while it is tilted, "
                     "at three or more headings.",
      .flags = { { "Calibration",
                   { ConfigurationOutputFlag(),
                     { "orientation", "TABLE", "The sensor's quaternions. Default: the video's own transforms." },
                     ToolFlag("Probe"),
                     { "up", "X,Y,Z", "In the sensor's world. Default: 0,0,1." } } },
                 Only(PosingFlags(), { "config", "tracker", "latency", "max-gap", "pixel-size" }),
                 LogFlags(),
                 TimeFlags(),
                 FloorClippingFlags() },
      .example = "tank.mp4 --orientation sensor.csv -o sensor.xml",
      .run = RunCalibrateOrientation }
  };
}
} // namespace sono
