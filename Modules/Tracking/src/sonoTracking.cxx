#include "sonoTracking.h"

#include "sonoError.h"
#include "sonoSweep.h"
#include "sonoText.h"

namespace sono
{
namespace
{
/** The calibration from the image to the probe's marker, in as many steps as it takes. */
std::optional<std::pair<TransformName, Pose>> ProbeCalibrationOf(const FixedTransforms & calibration)
{
  TransformGraph graph;
  std::vector<TransformName> wanted{ { "Image", "Probe" } };
  for (const auto & [name, sample] : calibration)
  {
    graph.Add(name);
    if (name.from == "Image" && name.to != "Reference")
    {
      wanted.push_back(name);
    }
  }
  for (const auto & name : wanted)
  {
    const auto chains = graph.FindChains(name);
    const auto value =
      chains.empty() ? ChainValue{} : EvaluateChain(chains[0], [&](const auto & link) { return calibration.at(link); });
    if (value.pose)
    {
      return std::pair(name, *value.pose);
    }
  }
  return std::nullopt;
}

/** A sample for each frame if every row has a frame number, else for each row. */
PoseTrack TrackOfTable(const PoseTable & table, bool byFrame, Sweep & sweep)
{
  PoseTrack track;
  track.samples.resize(byFrame ? sweep.frames.size() : table.size());
  for (std::size_t index = 0; index < table.size(); ++index)
  {
    const auto & [name, frame, timeS, pose, area] = table[index];
    if (byFrame && *frame >= sweep.frames.size())
    {
      throw Error("The pose table has a row for frame {}, and {} has the frames 0 to {}. Frames count from 0.", *frame,
                  sweep.name, sweep.frames.size() - 1);
    }
    track.samples[byFrame ? *frame : index] = { pose.value_or(Pose::Identity()),
                                                pose ? ToolStatus::Ok : ToolStatus::Invalid };
    if (!byFrame)
    {
      track.timesS.push_back(timeS.value_or(NAN));
    }
    else if (!sweep.frames[*frame].timeS)
    {
      sweep.frames[*frame].timeS = timeS;
    }
  }
  if (byFrame)
  {
    track.timesS = FrameTimesOf(sweep);
  }
  return track;
}

void WarnOfDoubledScale(Sweep & sweep, double tableMm, const std::optional<Vector2> & knownMm, bool replaced)
{
  constexpr double sameShare = 0.03; // a calibration's scale may differ from the scanner's by a few percent
  // A pixel size that is applied twice is squared. Few probes have both finer pixels and a narrower image than these.
  constexpr double finePixelMm = 0.03, narrowImageMm = 8;
  const auto near = [](double a, double b) { return std::abs(a / b - 1) < sameShare; };
  if (knownMm && !near(tableMm, knownMm->x()) && near(tableMm, knownMm->x() * knownMm->x()))
  {
    sweep.warnings.push_back(fmt::format(
      "{}: the poses make each pixel {:.3g} mm wide, so the pixel size of {:g} mm was applied twice. {}", sweep.name,
      tableMm, knownMm->x(), replaced ? "It is now applied once." : "Pass `pixelSizeMm` to apply it once."));
  }
  else if (knownMm && !replaced && !near(tableMm, knownMm->x()))
  {
    sweep.warnings.push_back(fmt::format("{}: the poses make each pixel {:.3g} mm wide, while the file says {:g} mm. "
                                         "The poses count, unless you pass `pixelSizeMm`.",
                                         sweep.name, tableMm, knownMm->x()));
  }
  else if (!knownMm && tableMm < finePixelMm && tableMm * sweep.Format().columns < narrowImageMm)
  {
    sweep.warnings.push_back(fmt::format("{}: the poses make the image only {:.2g} mm wide. If a pixel size of {:.3g} "
                                         "mm was applied twice, pass it with `pixelSizeMm`.",
                                         sweep.name, tableMm * sweep.Format().columns, std::sqrt(tableMm)));
  }
}

/** Makes the table the recording's only way to the world. Returns whether it is still to be matched by time. */
bool AdoptTable(Sweep & sweep, Recording & recording, const PosingOptions & options)
{
  const bool byFrame = std::ranges::all_of(options.table, [](const PoseRow & row) { return row.frame.has_value(); });
  auto track = TrackOfTable(options.table, byFrame, sweep);
  const auto tableMm = PixelSizeOf(options.table);
  const auto probe = ProbeCalibrationOf(recording.calibration);
  TransformName name{ "Image", "Reference" };
  recording.calibration.clear();
  recording.rawTracks.clear();
  if (probe && !tableMm)
  {
    name.from = probe->first.to;
    recording.calibration[probe->first] = { probe->second, ToolStatus::Ok };
    std::erase_if(recording.tracks, [](const auto & entry) { return entry.first.to != "CroppedImage"; });
  }
  else
  {
    const auto knownMm = options.pixelSizeMm ? options.pixelSizeMm : recording.pixelSizeMm;
    if (tableMm)
    {
      WarnOfDoubledScale(sweep, tableMm->x(), knownMm, options.pixelSizeMm.has_value());
    }
    if (probe && !options.calibration.empty())
    {
      sweep.warnings.push_back(fmt::format(
        "{}: the calibration is not used. The poses hold the pixel size already, and it would be applied twice.",
        sweep.name));
    }
    const auto sizeMm = tableMm ? options.pixelSizeMm : knownMm;
    for (auto & [pose, status] : track.samples)
    {
      if (sizeMm && !FindDefect(pose, true))
      {
        pose = WithPixelSize(pose, *sizeMm);
      }
      pose = pose * recording.storedToImage.inverse();
    }
    recording.tracks.clear();
  }
  (byFrame ? recording.tracks : recording.rawTracks)[name] = std::move(track);
  return !byFrame;
}

PoseTrack Resampled(const PoseTrack & track, const std::vector<double> & timesS, double maxGapS)
{
  const PoseInterpolator interpolator(track, maxGapS);
  PoseTrack resampled{ std::vector<ToolSample>(timesS.size()), timesS };
  std::ranges::transform(timesS, resampled.samples.begin(),
                         [&](double timeS) { return std::isnan(timeS) ? ToolSample{} : interpolator.At(timeS); });
  return resampled;
}

void RequireSharedTime(const Sweep & sweep, const PoseTrack & track)
{
  const auto spanOf = [](const std::vector<double> & timesS)
  {
    Eigen::AlignedBox1d span;
    for (const double timeS : timesS)
    {
      if (!std::isnan(timeS))
      {
        span.extend(Eigen::Vector<double, 1>(timeS));
      }
    }
    return span;
  };
  const auto frames = spanOf(FrameTimesOf(sweep));
  const auto poses = spanOf(track.timesS);
  if (frames.isEmpty())
  {
    throw Error("{}: the poses go by time, and the frames have no time to find them by. Pass `frameRateHz` or `times`.",
                sweep.name);
  }
  if (!poses.isEmpty() && !frames.intersects(poses))
  {
    throw Error("{}: the frames run from {:.3f} to {:.3f} s, and the poses from {:.3f} to {:.3f} s. Pass the time of "
                "the first frame on the tracker's clock with `startTimeS`.",
                sweep.name, frames.min()[0], frames.max()[0], poses.min()[0], poses.max()[0]);
  }
}

/** A file's constant transform is a calibration: a new one replaces it, and a table of the probe's poses needs it. */
void AdoptCalibration(Sweep & sweep, Recording & recording, const PosingOptions & options)
{
  for (const auto & [name, track] : PoseTracks(recording.tracks))
  {
    const auto given = options.calibration.find(name);
    const bool wanted = given != options.calibration.end() || (!options.table.empty() && name.to == "Probe");
    const auto pose = wanted ? ConstantPoseOf(track) : std::nullopt;
    if (!pose)
    {
      continue;
    }
    constexpr double rounding = 1e-4; // relative; the two may be one matrix, written with different decimals
    if (given != options.calibration.end() && !given->second.pose.isApprox(*pose, rounding))
    {
      sweep.warnings.push_back(fmt::format("{}: the configuration's {} replaces the file's.", sweep.name, name.Text()));
    }
    recording.calibration.try_emplace(name, ToolSample{ *pose, ToolStatus::Ok });
    recording.tracks.erase(name);
    recording.rawTracks.erase(name);
  }
  for (const auto & [name, sample] : options.calibration)
  {
    recording.calibration.erase({ name.to, name.from });
    recording.calibration[name] = sample;
  }
}

void NoteLatency(Sweep & sweep, Recording & recording, double latencyMs)
{
  const double beforeMs = ParseNumber(FindField(recording.fields, latencyField).value_or("")).value_or(0);
  if (beforeMs != 0)
  {
    sweep.warnings.push_back(
      fmt::format("{}: a latency of {:g} ms was taken off its times before. These {:g} ms come on top.", sweep.name,
                  beforeMs, latencyMs));
  }
  std::erase_if(recording.fields, [](const auto & field) { return field.first == latencyField; });
  recording.fields.emplace_back(latencyField, fmt::format("{:g}", beforeMs + latencyMs));
}

void SetPixelSize(Recording & recording, const Vector2 & sizeMm)
{
  RequirePositive(sizeMm.minCoeff(), "The pixel size");
  recording.pixelSizeMm = sizeMm;
  const auto cut = recording.tracks.find({ "Image", "CroppedImage" });
  const auto imageToCut = cut == recording.tracks.end() ? std::nullopt : ConstantPoseOf(cut->second);
  const Vector2 uncutMm = sizeMm.cwiseProduct(PixelSizeMm(imageToCut.value_or(Pose::Identity())));
  ForEachSample(recording, [&](const TransformName & name, ToolSample & sample)
                { sample = WithPixelSize(name, sample, uncutMm); });
}
} // namespace

ToolSample WithPixelSize(const TransformName & name, ToolSample sample, const Vector2 & sizeMm)
{
  // PLUS's names for the coordinate frames that count in pixels too.
  const bool scales = name.from == "Image" && !name.to.ends_with("Image") && !name.to.ends_with("Pixel");
  if (scales && sample.status == ToolStatus::Ok && !FindDefect(sample.pose, true))
  {
    sample.pose = WithPixelSize(sample.pose, sizeMm);
  }
  return sample;
}

std::optional<Pose> ConstantPoseOf(const PoseTrack & track)
{
  const auto first = std::ranges::find(track.samples, ToolStatus::Ok, &ToolSample::status);
  constexpr double exactly = 1e-9; // relative; a tracked tool that rests jitters far more
  const auto differs = [&](const ToolSample & sample)
  { return sample.status == ToolStatus::Ok && !sample.pose.isApprox(first->pose, exactly); };
  return first == track.samples.end() || std::ranges::any_of(track.samples, differs) ? std::nullopt
                                                                                     : std::optional(first->pose);
}

void ForEachSample(Recording & recording, const std::function<void(const TransformName &, ToolSample &)> & visit)
{
  for (auto & [name, sample] : recording.calibration)
  {
    visit(name, sample);
  }
  for (PoseTracks * tracks : { &recording.tracks, &recording.rawTracks })
  {
    for (auto & [name, track] : *tracks)
    {
      for (ToolSample & sample : track.samples)
      {
        visit(name, sample);
      }
    }
  }
}

Pose WithPixelSize(Pose imageToWorld, const Vector2 & sizeMm)
{
  const Vector2 factors = sizeMm.cwiseQuotient(PixelSizeMm(imageToWorld));
  imageToWorld.scale(Vector3(factors.x(), factors.y(), 1));
  return WithNormalColumn(imageToWorld);
}

void AttachTracking(Sweep & sweep, const PosingOptions & options)
{
  RequirePositive(options.maxGapS, "The largest gap in time");
  Recording & recording = sweep.EditRecording();
  AdoptCalibration(sweep, recording, options);
  const bool tableByTime = !options.table.empty() && AdoptTable(sweep, recording, options);
  PoseTracks byTime;
  if (tableByTime)
  {
    byTime = recording.rawTracks;
  }
  else if (options.table.empty())
  {
    byTime = options.tracks;
  }
  for (Frame & frame : sweep.frames)
  {
    frame.timeS = frame.timeS ? std::optional(*frame.timeS - options.latencyS) : std::nullopt;
  }
  for (const auto & [name, track] : byTime)
  {
    RequireSharedTime(sweep, track);
    recording.rawTracks[name] = track;
  }
  if (options.latencyS != 0)
  {
    NoteLatency(sweep, recording, 1000 * options.latencyS);
    // Inserting keeps what is there, so the tracker's own samples come before those at the frames.
    byTime.insert(recording.rawTracks.begin(), recording.rawTracks.end());
    std::ranges::copy_if(recording.tracks, std::inserter(byTime, byTime.end()),
                         [](const auto & entry)
                         { return entry.first.from != "Image" || entry.first.to != "CroppedImage"; });
  }
  const auto timesS = FrameTimesOf(sweep);
  for (const auto & [name, track] : byTime)
  {
    recording.tracks[name] = Resampled(track, timesS, options.maxGapS);
  }
  if (options.pixelSizeMm)
  {
    SetPixelSize(recording, *options.pixelSizeMm);
  }
}

std::vector<double> FrameTimesOf(const Sweep & sweep)
{
  std::vector<double> timesS(sweep.frames.size());
  std::ranges::transform(sweep.frames, timesS.begin(), [](const Frame & frame) { return frame.timeS.value_or(NAN); });
  return timesS;
}

void SetFrameTimes(Sweep & sweep, const std::vector<double> & timesS)
{
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    sweep.frames[index].timeS = std::isnan(timesS.at(index)) ? std::nullopt : std::optional(timesS[index]);
  }
  for (auto & [name, track] : sweep.EditRecording().tracks)
  {
    track.timesS = timesS;
  }
}
} // namespace sono
