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
    const auto pose = EvaluateChain(chains[0],
                                    [&](const TransformName & name)
                                    {
                                      return recording.tracks.contains(name)
                                               ? recording.tracks.at(name).samples.at(index)
                                               : recording.calibration.at(name);
                                    })
                        .pose;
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
  const auto & timesS =
    std::ranges::max_element(raw, {},
                             [&](const auto & entry) {
                               return std::pair(wanted.from.starts_with(entry.first.from), entry.second.timesS.size());
                             })
      ->second.timesS;
  const auto samples = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{}, timesS.size()));
  samples->name = sweep.name;
  SetFrameTimes(*samples, timesS);
  AttachTracking(*samples, { .calibration = sweep.recording->calibration, .tracks = raw });
  return ChainedTrack(*samples, wanted);
}

PoseTrack TrackOf(const PoseTable & table)
{
  PoseTrack track;
  for (const auto & row : table)
  {
    track.samples.push_back(
      { row.storedToWorld.value_or(Pose::Identity()), row.storedToWorld ? ToolStatus::Ok : ToolStatus::Invalid });
    track.timesS.push_back(row.timeS.value_or(NAN));
  }
  return track;
}

PoseTrack AtFrames(const PoseTable & table, const Sweep & sweep, const PosingOptions & options)
{
  const auto bare = sweep.Copy();
  bare->recording = std::make_shared<Recording>();
  AttachTracking(*bare, { .table = table, .latencyS = options.latencyS, .maxGapS = options.maxGapS });
  return bare->recording->tracks.begin()->second;
}
} // namespace sono
