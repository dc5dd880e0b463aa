#include "sonoToolTracks.h"
#include "sonoError.h"
#include "sonoSweep.h"

namespace sono
{
PoseTrack ChainedTrack(const Sweep & sweep, const TransformName & wanted)
{
  const Recording & recording = *sweep.recording;
  TransformGraph graph;
  std::ranges::for_each(recording.tracks, [&](const auto & entry) { graph.Add(entry.first); });
  std::ranges::for_each(recording.calibration, [&](const auto & entry) { graph.Add(entry.first); });
  const auto chains = graph.FindChains(wanted);
  if (chains.empty())
  {
    throw Error("{}: no chain of transforms gives {}. Those that exist: {}.", sweep.name, wanted.Text(),
                graph.ListTransforms());
  }
  PoseTrack track{ {}, FrameTimesOf(sweep) };
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    const auto sampleOf = [&](const TransformName & name)
    {
      return recording.tracks.contains(name) ? recording.tracks.at(name).samples.at(index)
                                             : recording.calibration.at(name);
    };
    const auto pose = EvaluateChain(chains[0], sampleOf).pose;
    track.samples.push_back({ pose.value_or(Pose::Identity()), pose ? ToolStatus::Ok : ToolStatus::Invalid });
  }
  return track;
}

PoseTrack RecordedTrack(const Sweep & sweep, const TransformName & wanted)
{
  const auto & raw = sweep.recording->rawTracks;
  if (raw.empty())
  {
    return ChainedTrack(sweep, wanted);
  }
  // The times are those of the wanted tool's own track, or else of the track with most samples.
  const auto preference = [&](const auto & entry)
  { return std::pair(wanted.from.starts_with(entry.first.from), entry.second.timesS.size()); };
  const auto & timesS = std::ranges::max_element(raw, {}, preference)->second.timesS;
  const auto samples = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{}, timesS.size()));
  samples->name = sweep.name;
  SetFrameTimes(*samples, timesS);
  AttachTracking(*samples, { .calibration = sweep.recording->calibration, .tracks = raw });
  return ChainedTrack(*samples, wanted);
}

PoseTable PosesOf(const Sweep & sweep, const std::string & sweepName)
{
  const Pose & storedToImage = sweep.recording->storedToImage;
  Box stored;
  for (const auto & corner : sweep.mask.bounds.Corners())
  {
    stored.extend(storedToImage.inverse() * corner);
  }
  const Eigen::Array3i first = stored.min().array().round().cast<int>();
  const Eigen::Array3i size = stored.sizes().array().round().cast<int>() + 1;

  PoseTable table;
  for (const Frame & frame : sweep.frames)
  {
    const bool valid = frame.IsUsable() && frame.imageToWorld;
    table.push_back({ sweepName, table.size(), frame.timeS,
                      valid ? std::optional(WithNormalColumn(*frame.imageToWorld * storedToImage)) : std::nullopt,
                      Rectangle{ first.x(), first.y(), size.x(), size.y() } });
  }
  return table;
}

PoseTrack AtFrames(const PoseTable & table, const Sweep & sweep, const PosingOptions & options)
{
  const auto bare = sweep.Copy();
  bare->recording = std::make_shared<Recording>();
  AttachTracking(*bare, { .table = table, .latencyS = options.latencyS, .maxGapS = options.maxGapS });
  return bare->recording->tracks.begin()->second;
}
} // namespace sono
