#include "sonoLiveFlags.h"
#include "sonoReconstructionFlags.h"
#include "sonoSharedFlags.h"
#include "sonoSweepFile.h"
#include "sonoVolumeFile.h"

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

Acquisition StartAcquisition(const Arguments & arguments)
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
      throw UsageError("--source is \"{}\"; it must be a host and a port, as localhost:18944.", Excerpt(name));
    }
    sources.push_back({ ConnectToIgtl(*server, !arguments.Has("until-closed")),
                        ownClock ? std::nullopt : std::optional(offsetsMs[sources.size()] / 1000) });
  }
  return { std::move(sources),
           { arguments.Number("latency").value_or(0) / 1000, arguments.Number("ecg-latency").value_or(0) / 1000,
             arguments.Positive("max-gap").value_or(200) / 1000, arguments.Text("image-device").value_or("") } };
}

void ReportCounts(Run & run, const StreamCounts & counts, std::size_t framesStored)
{
  run.result["frames_received"] = counts.framesReceived;
  run.result["frames_stored"] = framesStored;
  run.result["frames_dropped"] = counts.framesDropped;
  run.result["frames_without_pose"] = counts.framesWithoutPose;
  run.result["other_messages_dropped"] = counts.othersDropped;
  run.result["poses"] = counts.poses;
  run.result["ecg_samples"] = counts.ecgSamples;
  for (const auto & [dropped, what] :
       { std::pair(&counts.framesDropped, "Frames"), { &counts.othersDropped, "Other messages" } })
  {
    for (const auto & [reason, count] : *dropped)
    {
      run.Warn(fmt::format("{} dropped because {}: {}.", what, reason, count));
    }
  }
  if (counts.framesWithoutPose > 0)
  {
    run.Warn(fmt::format("Frames without any valid pose: {}.", counts.framesWithoutPose));
  }
  for (const auto & [name, valid] : counts.validFrames)
  {
    run.result["transforms"].push_back({ { "name", name.Text() }, { "valid_frames", valid } });
  }
  run.Say(fmt::format("Received {} frames, {} poses and {} ECG samples, and stored {} frames.", counts.framesReceived,
                      counts.poses, counts.ecgSamples, framesStored));
}

LiveVolume::LiveVolume(Run & run, const SweepInput & input)
  : m_Run(run)
  , m_Input(input)
  , m_Output(StageOutputIfAsked(run, "volume", RequireVolumeFormat))
{
  const auto & arguments = run.arguments;
  if (!m_Output && !arguments.Has("serve"))
  {
    return;
  }
  const auto settings = input.Configuration().reconstruction.value_or(PlusReconstruction{});
  m_Options = { arguments
                  .Choice("method", Vocabulary<CompoundingMethod>{ { "pixel-nearest", CompoundingMethod::PixelNearest },
                                                                   { "pixel-linear", CompoundingMethod::PixelLinear } })
                  .value_or(settings.linear ? CompoundingMethod::PixelLinear : m_Options.method),
                arguments.Positive("spacing").value_or(settings.spacingMm ? settings.spacingMm->minCoeff()
                                                                          : m_Options.spacingMm),
                ReadGridFlags(run).exactly };
  std::unique_ptr<IgtlServer> server;
  if (const auto port = arguments.Integer("serve", 0, 65535))
  {
    server = std::make_unique<IgtlServer>(ListenAddressOf(arguments), *port);
    run.Say(fmt::format("Serving the volume on {}:{}", ListenAddressOf(arguments), server->Port()));
  }
  m_Compounder.emplace(m_Options, std::move(server));
}

Sweep::Pointer LiveVolume::Posed(const Sweep * sweep) const
{
  auto posing = m_Input.PosingFor(*sweep);
  posing.latencyS = 0; // it is off the times already
  return sweep->frames.empty() || !PosingFilter::CanPose(*sweep, posing)
           ? nullptr
           : m_Input.Preprocessing().Clip(Apply<PosingFilter>(sweep, posing));
}

void LiveVolume::Add(const Batch & batch)
{
  if (!m_Compounder || batch.frames.empty())
  {
    return;
  }
  m_Type = batch.frames[0].format.type;
  try
  {
    if (const auto posed = Posed(Batch{ batch.frames }.AsSweep()))
    {
      m_ToolCounts.insert(posed->recording->tracks.size());
      m_Run.Warn(posed->warnings);
      m_Compounder->Add(posed);
    }
    else
    {
      m_Run.Warn("The live volume waits for poses that lead from the image to the world. Is --config missing?");
    }
    if (const auto fault = m_Compounder->Fault(); !fault.empty())
    {
      throw Error("{}", fault);
    }
  }
  catch (const Error & error)
  {
    m_Run.Warn(fmt::format("The live volume has stopped, and the recording goes on. {}", error.what()));
    m_Compounder.reset();
  }
}

void LiveVolume::Finish(const Path & study)
{
  const bool followed = m_Compounder && m_Compounder->Finish() && m_ToolCounts.size() <= 1;
  if (!m_Output)
  {
    return;
  }
  auto volume = followed ? m_Compounder->Snapshot() : nullptr;
  if (const auto posed = followed ? nullptr : Posed(ReadSweep(study)))
  {
    GrowingVolume again(m_Options);
    again.Add(*posed);
    volume = again.Snapshot();
  }
  if (!volume)
  {
    throw Error("No frame has a pose within the volume, so there is none. The study is complete.");
  }
  m_Run.result["volume_kept_up"] = followed;
  WriteVolume(*volume, *m_Output, { .type = m_Type });
  m_Run.Conclude(fmt::format("Wrote {}: {}.", m_Run.arguments.Require("volume"), ReportGrid(m_Run, Grid::Of(*volume))));
}
} // namespace sono
