#include "sonoLiveFlags.h"
#include "sonoInputFlags.h"
#include "sonoReconstructionFlags.h"
#include "sonoSharedFlags.h"

namespace sono
{
FlagGroup SourceFlags()
{
  return { "Sources",
           { { "source", "HOST:PORT...", "OpenIGTLink servers, such as a PlusServer, with images, poses or an ECG." },
             { "until-closed", "", "End when all servers have closed. Default: connect again, until Ctrl-C." },
             { "clock-offsets", "MS,...|auto",
               "Added to the times of each source. auto moves each onto this machine's clock, by its least delay. "
               "Default: 0." },
             { "image-device", "NAME", "Of several image streams, the one to record. Default: the first." },
             { "ecg-latency", "MS", "How late the ECG's times are against the tracker's. Default: 0." } } };
}

FlagGroup LiveVolumeFlags()
{
  return { "Live volume",
           { { "volume", "VOLUME", "Compound while recording, and write the result here." },
             { "serve", "PORT",
               "Compound while recording, and serve the volume as an IMAGE once a second, as to 3D Slicer." },
             ListenFlag(),
             { "spacing", "MM", "Of a grid that grows with the sweep. Default: the configuration's, else 0.5." },
             { "like", "VOLUME", "Use the grid of this volume." },
             { "method", "NAME", "pixel-nearest or pixel-linear. Default: pixel-nearest." } } };
}

LiveOptions ReadLiveFlags(const Arguments & arguments)
{
  const Vocabulary<CompoundingMethod> methods{ { "pixel-nearest", CompoundingMethod::PixelNearest },
                                               { "pixel-linear", CompoundingMethod::PixelLinear } };
  return { ReadInputFlags(arguments), ReadGridFlags(arguments), arguments.Choice("method", methods) };
}

SynchronisingOptions ReadSynchronisingFlags(const Arguments & arguments)
{
  const auto input = ReadInputFlags(arguments);
  return { input.latencyS, SecondsOf(arguments, "ecg-latency"), input.maxGapS,
           arguments.Text("image-device").value_or("") };
}

std::vector<AcquiredSource> SourcesOf(const Arguments & arguments)
{
  arguments.Require("source");
  const auto names = arguments.Words("source");
  const bool ownClock = arguments.Text("clock-offsets") == "auto";
  const auto offsetsMs = (ownClock ? std::nullopt : arguments.Numbers("clock-offsets", { names.size() }))
                           .value_or(std::vector(names.size(), 0.0));
  std::vector<AcquiredSource> sources;
  for (const auto & name : names)
  {
    const auto server = Endpoint::Parse(name);
    if (!server)
    {
      throw OptionError("--source is \"{}\"; it must be a host and a port, as localhost:18944.", Excerpt(name));
    }
    sources.push_back({ ConnectToIgtl(*server, !arguments.Has("until-closed")),
                        ownClock ? std::nullopt : std::optional(offsetsMs[sources.size()] / 1000) });
  }
  return sources;
}

void ReportCounts(Run & run, const StreamCounts & counts, std::size_t framesStored)
{
  run.figures["frames_received"] = counts.framesReceived;
  run.figures["frames_stored"] = framesStored;
  run.figures["frames_dropped"] = counts.framesDropped;
  run.figures["frames_without_pose"] = counts.framesWithoutPose;
  run.figures["other_messages_dropped"] = counts.othersDropped;
  run.figures["image_poses_refused"] = counts.imagePosesRefused;
  run.figures["image_poses_unchecked"] = counts.imagePosesUnchecked;
  run.figures["poses"] = counts.poses;
  run.figures["ecg_samples"] = counts.ecgSamples;
  for (const auto & [dropped, what] :
       { std::pair(&counts.framesDropped, "Frames"), { &counts.othersDropped, "Other messages" } })
  {
    for (const auto & [reason, count] : *dropped)
    {
      run.Warn(fmt::format("{} dropped because {}: {}.", what, reason, count));
    }
  }
  for (const auto & [reason, count] : counts.imagePosesRefused)
  {
    run.Warn(fmt::format("Frames whose own pose does not count because {}: {}.", reason, count));
  }
  if (counts.framesWithoutPose > 0)
  {
    run.Warn(fmt::format("Frames in which the probe was not tracked: {}.", counts.framesWithoutPose));
  }
  for (const auto & [name, valid] : counts.validFrames)
  {
    run.figures["transforms"].push_back({ { "name", name.Text() }, { "valid_frames", valid } });
  }
  run.Say(fmt::format("Received {} frames, {} poses and {} ECG samples, and stored {} frames.", counts.framesReceived,
                      counts.poses, counts.ecgSamples, framesStored));
}
} // namespace sono
