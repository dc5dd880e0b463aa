#include "sonoCommand.h"
#include "sonoHoldCapture.h"
#include "sonoInputFlags.h"
#include "sonoLiveFlags.h"
#include "sonoLiveVolume.h"
#include "sonoReconstructionSettings.h"
#include "sonoStudyRecorder.h"
#include "sonoVersion.h"

#include <poll.h>
#include <unistd.h>

namespace sono
{
namespace
{
/** Hands each batch on until the sources end, the time is up, the user stops it, or `take` returns false. */
void Acquire(Run & run, Acquisition & acquisition, const LivePreparation & live,
             const std::function<bool(const LiveBatch &)> & take)
{
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds pace(100);
  const std::chrono::duration<double> duration(run.arguments.Positive("duration").value_or(INFINITY));
  std::set<std::string> told;
  const auto tell = [&]
  {
    for (const auto & [text, isWarning, topic] : acquisition.TakeNotices())
    {
      if (told.insert(text).second || text.ends_with(": connected."))
      {
        isWarning ? run.Warn(text) : run.Say(text);
      }
    }
  };
  const auto started = Clock::now();
  for (bool goesOn = true;
       goesOn && !acquisition.SourcesEnded() && !run.frontEnd.TakeStopRequest() && Clock::now() - started < duration;)
  {
    const auto next = Clock::now() + pace;
    goesOn = take(live.AtPixelSize(acquisition.Next()));
    tell();
    run.frontEnd.ShowStatus(fmt::format("{} frames, {} poses, {} ECG samples", acquisition.Counts().framesReceived,
                                        acquisition.Counts().poses, acquisition.Counts().ecgSamples));
    std::this_thread::sleep_until(next);
  }
  take(live.AtPixelSize(acquisition.Finish()));
  tell();
}

std::unique_ptr<IgtlServer> VolumeServer(const Run & run)
{
  const auto port = run.arguments.Integer("serve", 0, 65535);
  auto server = port ? std::make_unique<IgtlServer>(ListenAddressOf(run.arguments), *port) : nullptr;
  if (server)
  {
    run.Say(fmt::format("Serving the volume on {}:{}", ListenAddressOf(run.arguments), server->Port()));
  }
  return server;
}

void WriteLiveVolume(Run & run, const Volume * volume, const Path & path, PixelType type)
{
  if (!volume)
  {
    throw Error("No frame has a pose within the volume, so there is none. The study is complete.");
  }
  WriteVolume(*volume, path, { .type = type });
  run.figures.update(FiguresOf(Grid::Of(*volume)));
  run.Conclude(fmt::format("Wrote {}: {}.", run.arguments.Require("volume"), Describe(Grid::Of(*volume))));
}

void RecordSweep(Run & run, const LivePreparation & live, const StudyOptions & options)
{
  const Path output = run.arguments.Require("output");
  const auto volumeOutput = run.Output("volume", RequireVolumeFormat);
  std::optional<LiveVolume> volume;
  if (volumeOutput || run.arguments.Has("serve"))
  {
    volume.emplace(run.context, live, VolumeServer(run));
  }
  const Recording & settings = live.ToStore();
  StudyRecorder recorder(output, run.arguments.Has("force"), options, settings.calibration, settings.fields);
  Acquisition acquisition(SourcesOf(run.arguments), ReadSynchronisingFlags(run.arguments));
  try
  {
    Acquire(run, acquisition, live,
            [&](const LiveBatch & batch)
            {
              recorder.Add(batch);
              if (volume)
              {
                volume->Add(LiveBatch{ batch.frames }.AsSweep());
              }
              return true;
            });
    recorder.Close();
  }
  catch (const Error & error)
  {
    ReportCounts(run, acquisition.Counts(), recorder.FramesStored());
    throw Error("{} The recording has ended, and the study keeps {} frames.", error.what(), recorder.FramesStored());
  }
  ReportCounts(run, acquisition.Counts(), recorder.FramesStored());
  if (!recorder.HasBegun())
  {
    throw Error("No image, pose or ECG came, so nothing was written.");
  }
  run.Conclude(fmt::format("Wrote {}.", output.string()));
  const bool followed = volume && volume->Finish();
  if (volumeOutput)
  {
    WriteLiveVolume(run, volume->Final(followed, output), *volumeOutput, volume->Type());
    run.figures["volume_kept_up"] = followed;
  }
}

/** A line from standard input if one is there, and "q" at its end. */
std::optional<std::string> TypedLine()
{
  pollfd input{ STDIN_FILENO, POLLIN, 0 };
  if (poll(&input, 1, 0) <= 0)
  {
    return std::nullopt;
  }
  std::string line;
  for (char c = 0; read(STDIN_FILENO, &c, 1) == 1; line += c)
  {
    if (c == '\n')
    {
      return ToLower(Trim(line));
    }
  }
  return "q";
}

void RecordCaptures(Run & run, const LivePreparation & live, const StudyOptions & options)
{
  constexpr const char * keys = "Enter captures a cycle; d deletes the last, all deletes all, and q ends.";
  const Path output = run.arguments.Require("output");
  auto posing = live.Posing();
  const Recording & settings = live.ToStore();
  posing.calibration = settings.calibration;
  HoldCapture hold(posing);
  bool stored = false;
  const auto store = [&]
  {
    const auto sweep = hold.AsSweep();
    sweep->EditRecording().fields = settings.fields;
    WriteWhole(output, stored || run.arguments.Has("force"),
               [&](const Path & hidden)
               { WriteStudy(std::vector{ std::pair(std::string("captures"), sweep) }, hidden, options); });
    stored = true;
  };
  Acquisition acquisition(SourcesOf(run.arguments), ReadSynchronisingFlags(run.arguments));
  run.Say(keys);
  Acquire(run, acquisition, live,
          [&](const LiveBatch & batch)
          {
            if (const auto outcome = hold.Add(batch))
            {
              outcome->isWarning ? run.Warn(outcome->message) : run.Say(outcome->message);
              if (outcome->captured)
              {
                store();
              }
            }
            const auto line = hold.IsCapturing() ? std::nullopt : TypedLine();
            if (line == "")
            {
              hold.Start();
              run.Say("Hold still.");
            }
            else if ((line == "d" || line == "all") && stored)
            {
              line == "d" ? hold.DeleteLast() : hold.DeleteAll();
              store();
              run.Say(fmt::format("Captures left: {}.", hold.Captures().size()));
            }
            else if (line && line != "q")
            {
              run.Say(keys);
            }
            return line != "q";
          });
  ReportCounts(run, acquisition.Counts(), hold.AsSweep()->frames.size());
  run.figures["captures"] = Json::array();
  for (const auto & [batch, cycleS, movedMm] : hold.Captures())
  {
    run.figures["captures"].push_back(
      { { "frames", batch.frames.size() }, { "cycle_s", cycleS }, { "moved_mm", OrNull(movedMm) } });
  }
  if (!stored)
  {
    throw Error("No cycle was captured, so nothing was written.");
  }
  run.Conclude(fmt::format("Wrote {}: {} captures.", output.string(), hold.Captures().size()));
}

std::any RunRecord(Run & run)
{
  const auto & arguments = run.arguments;
  arguments.RequireOperands(0, "the servers with --source");
  arguments.RejectTogether("hold", "volume");
  arguments.RejectTogether("hold", "serve");
  arguments.RejectWithout({ "spacing", "like", "method", "crop", "fan", "mask" }, { "volume", "serve" });
  if (!IsStudy(arguments.Require("output")))
  {
    arguments.Reject("output", "a study, which ends in .h5");
  }
  // The study is written in its place, so that a kill leaves it there.
  run.CheckOutput(arguments.Require("output"));
  run.figures["output"] = arguments.Require("output");
  const LivePreparation live(run.context, ReadLiveFlags(arguments));
  (arguments.Has("hold") ? RecordCaptures : RecordSweep)(run, live,
                                                         { version, run.commandLine, !arguments.Has("no-compress") });
  return {};
}
} // namespace

Command RecordCommand()
{
  const FlagGroup output{
    "Output",
    { { "output", "STUDY.h5", "It opens whenever the process dies, and then lacks at most the last second.", { "o" } },
      { "duration", "SECONDS", "End after this time. Default: at Ctrl-C." },
      { "hold", "",
        "Step and hold: keep one cardiac cycle each time that Enter is pressed, and warn if the probe moved over 2 "
        "mm." },
      { "no-compress", "", "Store the frames as they are." } }
  };
  FlagGroup clipping = Only(ClippingFlags(), { "crop", "fan", "mask" });
  clipping.title = "Pixels of the live volume (the study keeps all)";
  return { .name = "record",
           .summary = "Records images, poses and the ECG from OpenIGTLink servers.",
           .operands = "--source HOST:PORT... -o STUDY.h5",
           .description =
             "They are paired by their timestamps. Without a tracker, the images are recorded all the same.",
           .flags = { SourceFlags(), output,
                      Only(PosingFlags(), { "config", "transform", "latency", "max-gap", "pixel-size" }),
                      LiveVolumeFlags(), clipping },
           .example = "--source localhost:18944 --config probe.xml --latency 65 -o study.h5 --serve 18945",
           .run = RunRecord,
           .isLive = true };
}
} // namespace sono
