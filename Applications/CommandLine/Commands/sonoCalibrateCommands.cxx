#include "sonoCommand.h"
#include "sonoLandmarkRegistration.h"
#include "sonoPlaneCalibration.h"
#include "sonoPoseTableFile.h"
#include "sonoProbeCalibration.h"
#include "sonoSharedFlags.h"
#include "sonoStylusCalibration.h"
#include "sonoSweepFile.h"
#include "sonoSweepInput.h"
#include "sonoTable.h"
#include "sonoToolTracks.h"

namespace sono
{
namespace
{
/** Against Reference, or against Tracker where there is none, unless --transform says otherwise. */
TransformName ToolTransform(const Run & run, const Recording & recording, const std::string & tool)
{
  if (const auto name = run.arguments.Text("transform"))
  {
    if (!TransformName::Parse(*name))
    {
      run.arguments.Reject("transform", "two coordinate frames with To between them");
    }
    return *TransformName::Parse(*name);
  }
  const auto hasReference = [](const PoseTracks & tracks)
  {
    return std::ranges::any_of(tracks, [](const auto & entry)
                               { return entry.first.from == "Reference" || entry.first.to == "Reference"; });
  };
  return { tool, hasReference(recording.tracks) || hasReference(recording.rawTracks) ? "Reference" : "Tracker" };
}

/** From a pose table, or from any sweep with transforms. */
PoseTrack ReadToolTrack(Run & run, const Path & path, const std::string & tool,
                        const FixedTransforms & calibration = {})
{
  if (IsTable(path))
  {
    return TrackOf(InMillimetres(ReadPoseTable(run.Input(path)), PoseUnitOf(run.arguments), path.string()));
  }
  const auto sweep = ReadSweep(path);
  std::ranges::for_each(sweep->recording->files, [&](const std::string & file) { run.Input(file); });
  AttachTracking(*sweep, { .calibration = calibration });
  return RecordedTrack(*sweep, ToolTransform(run, *sweep->recording, tool));
}

Sweep::Pointer Clipped(const SweepInput & input, const Sweep * sweep)
{
  return input.Preprocessing().Filter(input.Preprocessing().Clip(input.Preprocessing().Select(sweep)));
}

void AccountForUnused(Run & run, Sweep & sweep, const std::vector<std::size_t> & used, const std::string & reason)
{
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    if (!std::ranges::binary_search(used, index))
    {
      sweep.frames[index].LeaveOut(FrameStatus::Skipped, reason);
    }
  }
  run.Account(sweep);
  run.Report("frames_used", "frames used", used.size());
}

/** Staged at once, and written as the configuration of --config with one transform more. */
class CalibrationOutput
{
public:
  explicit CalibrationOutput(Run & run)
    : m_Run(run)
    , m_Path(StageOutputIfAsked(run, "output", RequireXmlFormat))
  {
    std::ranges::for_each(run.arguments.Words("config"), [&](const std::string & path) { run.Input(path); });
  }

  void Write(const TransformName & name, const Pose & pose) const
  {
    m_Run.result["transform"] = name.Text();
    m_Run.result["matrix"] = RowsOf(pose);
    for (int row = 0; row < 3; ++row)
    {
      m_Run.Print(fmt::format("{:<32}{:11.6f}", row == 0 ? name.Text() : "",
                              fmt::join(ListOf(pose.matrix().row(row)).get<std::vector<double>>(), " ")));
    }
    if (m_Path)
    {
      WritePlusConfiguration({ { name, { pose, ToolStatus::Ok } } }, *m_Path, m_Run.arguments.Text("config"));
      m_Run.Conclude(fmt::format("Wrote {}.", m_Run.arguments.Require("output")));
    }
  }

private:
  Run & m_Run;
  std::optional<Path> m_Path;
};

void RunCalibrateTime(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one video").front();
  const double largestS = run.arguments.Between("max-latency", 20, 5000).value_or(500) / 1000;
  const SweepInput input(run, SweepInput::WithoutPoses);
  const auto video = Clipped(input, input.Open(path));
  const auto found = CalibrateTime(*video, ReadToolTrack(run, run.arguments.Text("tracker").value_or(path), "Probe"),
                                   largestS, run.ProgressBar("Finding the floor"));
  run.Warn(found.warnings);
  AccountForUnused(run, *video, found.frames, "the frame shows no floor, or has no pose");
  run.Report("latency_ms", "latency of the images, ms", 1000 * found.latencyS);
  run.Report("uncertainty_ms", "uncertainty, ms", 1000 * found.uncertaintyS);
  run.Report("residual_mm", "residual, mm RMS", found.residualMm);
  run.Report("correlation", "correlation", found.correlation);
  run.Conclude(fmt::format("Pass --latency {:.1f} to other commands.", 1000 * found.latencyS));
}

void ReportWires(Run & run, const std::string & key, const WireErrors & errors)
{
  run.ReportErrors(key + "_mm", key + ", mm", errors.allMm);
  run.Report(key + "_mean_of_best_95_percent_mm", "  mean of the best 95 %", errors.meanOfBest95Mm);
}

void RunCalibrateProbe(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  run.arguments.Require("config");
  const CalibrationOutput output(run);
  const SweepInput input(run, SweepInput::AsRecorded);
  const auto read = [&](const Path & from)
  {
    const auto sweep = input.Open(from);
    AttachTracking(*sweep, input.PosingFor(*sweep));
    return WireSweep{ Clipped(input, sweep), ChainedTrack(*sweep, { "Phantom", "Probe" }) };
  };
  const auto calibration = read(path);
  const auto validation =
    run.arguments.Has("validation") ? std::optional(read(run.arguments.Require("validation"))) : std::nullopt;
  const auto found =
    CalibrateProbe(input.Configuration().nWires, calibration, validation, run.ProgressBar("Finding the wires"));
  AccountForUnused(run, *calibration.sweep, found.residual.frames, "the frame does not show all wires, or has no pose");
  ReportWires(run, "residual", found.residual);
  if (found.validation)
  {
    run.Report("validation_frames", "validation frames", found.validation->frames.size());
    ReportWires(run, "validation", *found.validation);
  }
  run.Report("uncertainty_mm", "uncertainty at a corner, mm", found.uncertaintyMm);
  if (found.uncertaintyMm > 1)
  {
    run.Warn(fmt::format("Far from the wires, the calibration is uncertain by {:.1f} mm. For a better one, bring the "
                         "slanted wires to more of the image.",
                         found.uncertaintyMm));
  }
  run.result["pixel_size_mm"] = ListOf(PixelSizeMm(found.imageToProbe));
  const auto & tracks = calibration.sweep->recording->tracks;
  const auto cut = tracks.find({ "Image", "CroppedImage" });
  output.Write({ "Image", "Probe" },
               found.imageToProbe * (cut == tracks.end() ? Pose::Identity() : cut->second.samples.at(0).pose));
}

void RunCalibratePivot(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one recording").front();
  const CalibrationOutput output(run);
  const auto track = ReadToolTrack(run, path, "Stylus");
  const auto found = CalibratePivot(track);
  run.Report("poses_used", "poses used", found.posesUsed);
  run.Report("outliers", "outliers", found.outliers);
  run.Report("poses_invalid", "invalid poses", track.samples.size() - found.posesUsed - found.outliers);
  run.ReportErrors("residual_mm", "residual, mm", found.residualMm);
  run.result["tip_mm"] = ListOf(found.tipMm);
  run.result["pivot_mm"] = ListOf(found.pivotMm);
  const auto tool = ToolTransform(run, {}, "Stylus").from;
  output.Write({ tool + "Tip", tool }, Pose(Eigen::Translation3d(found.tipMm)));
}

std::vector<Vector3> ReadPoints(const Path & path)
{
  const auto table = Table::Read(path, { "x", "y", "z" });
  std::vector<Vector3> points;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    points.emplace_back(std::array{ table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") }.data());
  }
  return points;
}

void RunCalibrateLandmarks(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one recording or table").front();
  const CalibrationOutput output(run);
  const auto configuration = ReadPlusConfiguration(run.Input(run.arguments.Require("config")));
  const auto touched = IsTable(path) ? ReadPoints(run.Input(path))
                                     : FindTouches(ReadToolTrack(run, path, "StylusTip", configuration.transforms));
  const auto found = RegisterLandmarks(configuration.landmarks, touched);
  run.ReportErrors("residual_mm", "residual, mm", Summarise(found.residualsMm));
  run.result["residuals_mm"] = found.residualsMm;
  run.result["points_left_out"] = found.leftOut;
  if (!found.leftOut.empty())
  {
    run.Warn(fmt::format("{} of {} touched points left out ({}, counted from 0): the others fit the landmarks better.",
                         found.leftOut.size(), touched.size(), fmt::join(found.leftOut, ", ")));
  }
  output.Write({ "Phantom", IsTable(path) && !run.arguments.Has("transform")
                              ? "Reference"
                              : ToolTransform(run, IsTable(path) ? Recording() : *ReadSweep(path)->recording, "").to },
               found.phantomToReference);
}

void RunCalibrateOrientation(Run & run)
{
  const auto & arguments = run.arguments;
  const auto path = arguments.RequireOperands(1, "one video").front();
  const Vector3 up(arguments.Numbers("up", { 3 }).value_or(std::vector{ 0.0, 0.0, 1.0 }).data());
  const CalibrationOutput output(run);
  const SweepInput input(run, SweepInput::AsRecorded);
  const auto video = input.Open(path);
  auto posing = input.PosingFor(*video);
  const auto sensor =
    arguments.Has("orientation")
      ? AtFrames(ReadOrientationTable(run.Input(arguments.Require("orientation"))), *video, posing)
      : (AttachTracking(*video, posing), ChainedTrack(*video, ToolTransform(run, *video->recording, "Probe")));
  const auto clipped = Clipped(input, video);
  const Vector2 pixelMm = input.PixelSizeOf(*clipped).value_or(std::pair(Vector2::Ones(), "")).first;
  const auto found =
    CalibrateOrientation(*clipped, sensor, pixelMm, up.normalized(), run.ProgressBar("Finding the floor"));
  AccountForUnused(run, *clipped, found.frames, "the frame shows no floor, or has no orientation");
  run.Report("residual_deg", "residual, degrees RMS", found.residualDeg);
  run.Report("uncertainty_deg", "uncertainty, degrees", found.uncertaintyDeg);
  run.result["floor_normal"] = ListOf(found.floorNormal);
  output.Write({ "Image", "Sensor" }, Pose(found.imageToSensor));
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
    { .name = "calibrate pivot",
      .summary = "Finds the tip of a stylus.",
      .operands = "RECORDING -o OUT.xml",
      .description =
        "Swivel the stylus about its tip, forwards and sideways. RECORDING is a sequence, a study or a pose table.",
      .flags = { { "Calibration",
                   { ConfigurationOutputFlag(),
                     { "config", "PLUS.xml", "A configuration to add the result to." },
                     ToolFlag("Stylus"),
                     poseUnit } } },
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
                 TimeFlags(),
                 FloorClippingFlags() },
      .example = "tank.mp4 --orientation sensor.csv -o sensor.xml",
      .run = RunCalibrateOrientation }
  };
}
} // namespace sono
