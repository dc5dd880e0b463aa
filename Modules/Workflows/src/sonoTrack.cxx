#include "sonoTrack.h"

#include "sonoSliceAlignmentFilter.h"
#include "sonoSpeckleTracking.h"
#include "sonoSweepInput.h"

namespace sono
{
namespace
{
void PoseByOrientations(const SweepInput & input, const FileOr<PoseTable> & orientation, Sweep & sweep)
{
  const auto posing = input.PosingFor(sweep);
  const auto track = input.Poses().Orientations(orientation, sweep);
  const auto mounting = posing.calibration.find({ "Image", "Sensor" });
  if (!posing.calibration.empty() && mounting == posing.calibration.end())
  {
    throw Error("{} has no ImageToSensor. calibrate orientation finds it.", NameOf(input.Options().config, "config"));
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
} // namespace

PosesResult Align(const SweepSource & sweep, const AlignOptions & options, Context & context)
{
  RejectGate(options.input);
  Job job(context);
  const SweepInput input(job, options.input);
  const auto prepared = input.PrepareUntracked(input.Open(sweep));
  const auto filter = SliceAlignmentFilter::New();
  filter->SetInput(prepared);
  filter->SetOptions({ input.RequirePixelSize(*prepared), options.frameDistanceMm });
  UpdateWithProgress(*filter, job.ProgressBar("Aligning"));

  const Sweep & aligned = *filter->GetOutput();
  job.Account(aligned);
  job.figures["frames_used"] = aligned.PosedFrames().size();
  job.figures["image_area"] = ListOf(aligned.mask.bounds);
  for (const auto & [frame, alignment] : filter->GetAlignments())
  {
    job.figures["frames"].push_back(
      { { "frame", frame },
        { "correlation", alignment.correlation },
        { "shift_mm", ListOf(alignment.localToCommon.translation().eval()) },
        { "rotation_deg", Degrees(Eigen::Rotation2Dd(alignment.localToCommon.linear()).smallestAngle()) } });
  }
  return { job.Found(), aligned.Copy() };
}

PosesResult Track(const SweepSource & sweep, const TrackOptions & options, Context & context)
{
  const bool hasPositions = options.input.poses.IsGiven(), hasOrientations = options.orientation.IsGiven();
  RejectTogether(hasPositions && hasOrientations, "poses", "orientation");
  RejectTogether(hasPositions && options.lengthMm, "poses", "lengthMm");
  RejectTogether(hasPositions && options.backwards, "poses", "backwards");
  RequireOption(hasPositions || options.lengthMm || options.speckle.IsGiven(), "speckle");
  RejectGate(options.input);
  Job job(context);
  const SweepInput input(job, options.input, SweepInput::ForReconstruction, hasOrientations);
  const auto stored = input.Open(sweep);
  if (!hasPositions && !hasOrientations && input.CanPose(*stored))
  {
    job.Warn(fmt::format(
      "The poses that {} holds are not used. compound `dejitter` would combine them with the speckle.", stored->name));
  }
  if (hasOrientations)
  {
    PoseByOrientations(input, options.orientation, *stored);
  }
  const auto prepared = input.Filter(input.SelectAndClip(hasPositions ? input.Pose(stored) : stored));
  const auto tracked = TrackBySpeckle(job, prepared, options.speckle,
                                      { .pixelSizeMm = input.RequirePixelSize(*prepared),
                                        .sensor = hasPositions      ? SensorKind::Position
                                                  : hasOrientations ? SensorKind::Orientation
                                                                    : SensorKind::None,
                                        .backwards = options.backwards,
                                        .lengthMm = options.lengthMm });
  job.Account(*tracked);
  job.figures["frames_used"] = tracked->PosedFrames().size();
  return { job.Found(), tracked };
}

SpeckleResult CalibrateSpeckle(const SweepSource & sweep, const SpeckleOptions & options, Context & context)
{
  RejectGate(options.input);
  Job job(context);
  const SweepInput input(job, options.input);
  const auto stored = input.Open(sweep);
  if (!options.stepMm && !input.CanPose(*stored))
  {
    throw Error(
      "{} has no poses. Pass the distance between its frames with `stepMm`, or poses with `config` or `poses`.",
      stored->name);
  }
  const auto prepared = input.Filter(input.SelectAndClip(options.stepMm ? stored : input.Pose(stored)));
  job.Account(*prepared);
  const auto [curves, residual] =
    FitSpeckleCurves(*prepared, input.RequirePixelSize(*prepared), options.stepMm, job.ProgressBar("Correlating"));
  // Wide enough for any probe, so that only a step in a wrong unit falls outside.
  constexpr double thinnestBeamMm = 0.1, thickestBeamMm = 5;
  if (const double widthMm = Median(curves.widthsMm); widthMm < thinnestBeamMm || widthMm > thickestBeamMm)
  {
    job.Warn(fmt::format("A beam of {:.2g} mm is hardly credible. Here `stepMm` is the distance between frames, in mm.",
                         widthMm));
  }
  if (curves.uncertainty > tolerableSpeckleUncertainty)
  {
    job.Warn(
      fmt::format("{}: the curves are uncertain by {:.0f} %, and so is every length that they give. Use a longer "
                  "sweep over even speckle, keep to the image with `crop`, `fan` or `mask`, and check the poses.",
                  prepared->name, 100 * curves.uncertainty));
  }
  for (std::size_t i = 0; i < curves.depthsMm.size(); ++i)
  {
    job.Print(
      fmt::format("{:<32}{:.3f}", fmt::format("width at {:.1f} mm deep, mm", curves.depthsMm[i]), curves.widthsMm[i]));
  }
  job.figures = { { "depths_mm", curves.depthsMm }, { "widths_mm", curves.widthsMm } };
  job.Report("exponent", "exponent", curves.exponent);
  job.Report("residual", "residual, correlation RMS", residual);
  job.Report("structure_percent", "structure, %", 100 * curves.structure.value());
  job.Report("uncertainty_percent", "uncertainty, %", 100 * curves.uncertainty);
  return { job.Found(), curves };
}
} // namespace sono
