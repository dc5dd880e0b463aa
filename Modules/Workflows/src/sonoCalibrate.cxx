#include "sonoCalibrate.h"

#include "sonoCorrections.h"
#include "sonoLandmarkRegistration.h"
#include "sonoPlaneCalibration.h"
#include "sonoPoseLogFile.h"
#include "sonoProbeCalibration.h"
#include "sonoStylusCalibration.h"
#include "sonoSweepInput.h"
#include "sonoTable.h"
#include "sonoToolTracks.h"

namespace sono
{
namespace
{
/** Against Reference, or against Tracker where there is none, unless a transform is chosen. */
TransformName ToolTransform(const std::optional<TransformName> & chosen, const Recording & recording,
                            const std::string & tool)
{
  const auto hasReference = [](const PoseTracks & tracks)
  {
    return std::ranges::any_of(tracks, [](const auto & entry)
                               { return entry.first.from == "Reference" || entry.first.to == "Reference"; });
  };
  const bool referenced = hasReference(recording.tracks) || hasReference(recording.rawTracks);
  return chosen.value_or(TransformName{ tool, referenced ? "Reference" : "Tracker" });
}

template <typename Source>
bool NamesATable(const Source & source)
{
  return source.file && (IsTable(*source.file) || ExtensionOf(*source.file) == ".npy");
}

PoseTrack TrackOfTool(const Job & job, const ToolSource & source, const std::string & tool,
                      const StylusOptions & options)
{
  if (NamesATable(source) || Holds<PoseTable>(source))
  {
    return TrackOf(OpenPoseLog(job, Alternative<PoseTable>(source), "poses", { options.log, options.poseUnit }).rows);
  }
  const auto sweep = OpenSweep(job, Alternative<Sweep::ConstPointer>(source));
  AttachTracking(*sweep, {});
  return RecordedTrack(*sweep, ToolTransform(options.transform, *sweep->recording, tool));
}

Sweep::Pointer ClippedAndFiltered(const SweepInput & input, const Sweep * sweep)
{
  RejectGate(input.Options());
  return input.Preprocessing().Filter(input.SelectAndClip(sweep));
}

void AccountForUnused(Job & job, Sweep & sweep, const std::vector<std::size_t> & used, const std::string & reason)
{
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    if (!std::ranges::binary_search(used, index))
    {
      sweep.frames[index].LeaveOut(FrameStatus::Skipped, reason);
    }
  }
  job.Account(sweep);
  job.Report("frames_used", "frames used", used.size());
}

void ReportWires(Job & job, const std::string & key, const WireErrors & errors)
{
  job.ReportErrors(key + "_mm", key + ", mm", errors.allMm);
  job.Report(key + "_mean_of_best_95_percent_mm", "  mean of the best 95 %", errors.meanOfBest95Mm);
}

std::vector<Vector3> ReadPoints(const Path & path)
{
  const auto table = Table::Read(path, { "x", "y", "z" });
  std::vector<Vector3> points;
  points.reserve(table.Rows());
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    points.emplace_back(std::array{ table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") }.data());
  }
  return points;
}

CalibrationResult WithTransform(Job & job, const TransformName & name, const Pose & pose)
{
  job.figures["transform"] = name.Text();
  job.figures["matrix"] = RowsOf(pose);
  for (int row = 0; row < 3; ++row)
  {
    job.Print(fmt::format("{:<32}{:11.6f}", row == 0 ? name.Text() : "",
                          fmt::join(ListOf(pose.matrix().row(row)).get<std::vector<double>>(), " ")));
  }
  return { job.Found(), name, pose };
}
} // namespace

LatencyResult CalibrateTime(const SweepSource & video, const LatencyOptions & options, Context & context)
{
  Job job(context);
  const SweepInput input(job, options.input, SweepInput::ForReconstruction, true);
  const auto clipped = ClippedAndFiltered(input, input.Open(video));
  ToolSource own;
  own.file = video.file;
  own.value = video.value;
  const auto probe =
    TrackOfTool(job, options.tracker.IsGiven() ? options.tracker : own, "Probe",
                { .transform = options.input.transform, .poseUnit = options.input.poseUnit, .log = options.input.log });
  const auto found = FitLatency(*clipped, probe, options.maxLatencyS, job.ProgressBar("Finding the floor"));
  job.Warn(found.warnings);
  AccountForUnused(job, *clipped, found.frames, "the frame shows no floor, or has no pose");
  job.Report("latency_ms", "latency of the images, ms", 1000 * found.latencyS);
  job.Report("uncertainty_ms", "uncertainty, ms", 1000 * found.uncertaintyS);
  job.Report("residual_mm", "residual, mm RMS", found.residualMm);
  job.Report("correlation", "correlation", found.correlation);
  return { job.Found(), found.latencyS };
}

CalibrationResult CalibrateProbe(const SweepSource & sweep, const ProbeOptions & options, Context & context)
{
  RequireOption(options.input.config.IsGiven(), "config");
  Job job(context);
  const SweepInput input(job, options.input, SweepInput::AsRecorded);
  const auto read = [&](const SweepSource & source)
  {
    const auto stored = input.Open(source);
    AttachTracking(*stored, input.PosingFor(*stored));
    return WireSweep{ ClippedAndFiltered(input, stored), ChainedTrack(*stored, { "Phantom", "Probe" }) };
  };
  const auto calibration = read(sweep);
  const auto validation = options.validation.IsGiven() ? std::optional(read(options.validation)) : std::nullopt;
  const auto found =
    FitProbe(input.Configuration().nWires, calibration, validation, job.ProgressBar("Finding the wires"));
  AccountForUnused(job, *calibration.sweep, found.residual.frames, "the frame does not show all wires, or has no pose");
  ReportWires(job, "residual", found.residual);
  if (found.validation)
  {
    job.Report("validation_frames", "validation frames", found.validation->frames.size());
    ReportWires(job, "validation", *found.validation);
  }
  job.Report("uncertainty_mm", "uncertainty at a corner, mm", found.uncertaintyMm);
  if (found.uncertaintyMm > 1)
  {
    job.Warn(fmt::format("Far from the wires, the calibration is uncertain by {:.1f} mm. For a better one, bring the "
                         "slanted wires to more of the image.",
                         found.uncertaintyMm));
  }
  job.figures["pixel_size_mm"] = ListOf(PixelSizeMm(found.imageToProbe));
  const auto & tracks = calibration.sweep->recording->tracks;
  const auto cut = tracks.find({ "Image", "CroppedImage" });
  return WithTransform(job, { "Image", "Probe" },
                       found.imageToProbe * (cut == tracks.end() ? Pose::Identity() : cut->second.samples.at(0).pose));
}

CalibrationResult CalibrateSweeps(const std::vector<SweepSource> & sweeps, const InputOptions & options,
                                  Context & context)
{
  RequireOption(!sweeps.empty(), "sweeps");
  RequireOption(options.config.IsGiven() || options.calibration.IsGiven(), "config");
  RejectGate(options);
  Job job(context);
  const SweepInput input(job, options);
  const TransformName name{ "Image", "Probe" };
  std::vector<Sweep::Pointer> posed;
  for (const auto & source : sweeps)
  {
    for (const auto & stored : input.OpenAll(source))
    {
      const Sweep & sweep = *posed.emplace_back(input.PoseAndClip(stored));
      job.Account(sweep);
      if (!input.Poses().UsedCalibration() || !sweep.recording->calibration.contains(name))
      {
        throw Error("{}: its poses do not come from a guess of ImageToProbe and the probe's own poses.", sweep.name);
      }
    }
  }
  const auto found = FindCalibration(posed, job.ProgressBar("Matching the sweeps"));
  if (!found.agreement.isBetter)
  {
    job.Warn(
      "The guess is kept, since no other calibration makes the left-out tissue agree clearly better. The figures "
      "are those of the best other one.");
  }
  job.figures.update(FiguresOf(found));
  job.Report("moved_mm", "change at the corners, mm RMS", found.movedMm);
  job.Report("correlation_before", "left-out correlation, before", found.agreement.before);
  job.Report("correlation_after", "  and after", found.agreement.after);
  job.Report("uncertainty_mm", "uncertainty at a corner, mm", found.uncertaintyMm);
  const Recording & recording = *posed[0]->recording;
  const auto cut = recording.tracks.find({ "Image", "CroppedImage" });
  const Pose imageToCut = cut == recording.tracks.end() ? Pose::Identity() : cut->second.samples.at(0).pose;
  return WithTransform(job, name,
                       WithNormalColumn(recording.calibration.at(name).pose) * imageToCut.inverse() * found.change *
                         imageToCut);
}

CalibrationResult CalibratePivot(const ToolSource & recording, const StylusOptions & options, Context & context)
{
  Job job(context);
  const auto track = TrackOfTool(job, recording, "Stylus", options);
  const auto found = FitPivot(track);
  job.Report("poses_used", "poses used", found.posesUsed);
  job.Report("outliers", "outliers", found.outliers);
  job.Report("poses_invalid", "invalid poses", track.samples.size() - found.posesUsed - found.outliers);
  job.ReportErrors("residual_mm", "residual, mm", found.residualMm);
  job.figures["tip_mm"] = ListOf(found.tipMm);
  job.figures["pivot_mm"] = ListOf(found.pivotMm);
  const auto tool = ToolTransform(options.transform, {}, "Stylus").from;
  return WithTransform(job, { tool + "Tip", tool }, Pose(Eigen::Translation3d(found.tipMm)));
}

CalibrationResult CalibrateLandmarks(const TouchSource & recording, const StylusOptions & options, Context & context)
{
  Job job(context);
  const auto configuration = job.Read(options.config, "config", ReadPlusConfiguration);
  std::vector<Vector3> touched;
  auto tip = options.transform.value_or(TransformName{ "StylusTip", "Reference" });
  if (NamesATable(recording) || Holds<std::vector<Vector3>>(recording))
  {
    touched = job.Read(Alternative<std::vector<Vector3>>(recording), "recording", ReadPoints);
  }
  else
  {
    const auto sweep = OpenSweep(job, Alternative<Sweep::ConstPointer>(recording));
    AttachTracking(*sweep, { .calibration = configuration.transforms });
    tip = ToolTransform(options.transform, *sweep->recording, "StylusTip");
    touched = FindTouches(RecordedTrack(*sweep, tip));
  }
  const auto found = RegisterLandmarks(configuration.landmarks, touched);
  job.ReportErrors("residual_mm", "residual, mm", Summarise(found.residualsMm));
  job.figures["residuals_mm"] = found.residualsMm;
  job.figures["points_left_out"] = found.leftOut;
  if (!found.leftOut.empty())
  {
    job.Warn(fmt::format("{} of {} touched points left out ({}, counted from 0): the others fit the landmarks better.",
                         found.leftOut.size(), touched.size(), fmt::join(found.leftOut, ", ")));
  }
  return WithTransform(job, { "Phantom", tip.to }, found.phantomToReference);
}

CalibrationResult CalibrateOrientation(const SweepSource & video, const OrientationOptions & options, Context & context)
{
  Job job(context);
  const SweepInput input(job, options.input, SweepInput::AsRecorded, options.orientation.IsGiven());
  const auto stored = input.Open(video);
  const auto posing = input.PosingFor(*stored);
  PoseTrack sensor;
  if (options.orientation.IsGiven())
  {
    sensor = input.Poses().Orientations(options.orientation, *stored);
  }
  else
  {
    AttachTracking(*stored, posing);
    sensor = ChainedTrack(*stored, ToolTransform(options.input.transform, *stored->recording, "Probe"));
  }
  const auto clipped = ClippedAndFiltered(input, stored);
  const Vector2 pixelMm = input.PixelSizeOf(*clipped).value_or(std::pair(Vector2::Ones(), "")).first;
  const auto found =
    FitOrientation(*clipped, sensor, pixelMm, options.up.normalized(), job.ProgressBar("Finding the floor"));
  AccountForUnused(job, *clipped, found.frames, "the frame shows no floor, or has no orientation");
  job.Report("residual_deg", "residual, degrees RMS", found.residualDeg);
  job.Report("uncertainty_deg", "uncertainty, degrees", found.uncertaintyDeg);
  job.figures["floor_normal"] = ListOf(found.floorNormal);
  return WithTransform(job, { "Image", "Sensor" }, Pose(found.imageToSensor));
}
} // namespace sono
