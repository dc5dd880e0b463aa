#include "sonoCommand.h"
#include "sonoHoldCapture.h"
#include "sonoLiveFlags.h"
#include "sonoStudyRecorder.h"
#include "sonoVersion.h"

#include <poll.h>
#include <unistd.h>

namespace sono
{
namespace
{
/** What the flags add to every study: the calibration at the pixel size, and a note of the latency. */
Recording SettingsToStore(const SweepInput & input)
{
  const auto empty = Batch().AsSweep();
  AttachTracking(*empty, input.PosingFor(*empty));
  return *empty->recording;
}

Batch AtPixelSize(Batch batch, const std::optional<Vector2> & sizeMm)
{
  if (!sizeMm)
  {
    return batch;
  }
  for (ImageEvent & frame : batch.frames)
  {
    frame.pixelSizeMm = sizeMm;
    for (auto & [name, sample] : frame.transforms)
    {
      sample = WithPixelSize(name, sample, *sizeMm);
    }
  }
  for (auto & [name, track] : batch.tracks)
  {
    for (ToolSample & sample : track.samples)
    {
      sample = WithPixelSize(name, sample, *sizeMm);
    }
  }
  return batch;
}

/** Hands each batch on until the sources end, the time is up, the user stops it, or `take` returns false. */
void Acquire(Run & run, Acquisition & acquisition, const Recording & settings,
             const std::function<bool(const Batch &)> & take)
{
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds pace(100);
  constexpr std::size_t mostNotices = 200;
  const std::chrono::duration<double> duration(run.arguments.Positive("duration").value_or(INFINITY));
  std::set<std::string> told;
  const auto tell = [&]
  {
    for (const auto & [text, isWarning] : acquisition.TakeNotices())
    {
      if (told.size() < mostNotices && (told.insert(text).second || text.ends_with(": connected.")))
      {
        isWarning ? run.Warn(text) : run.Say(text);
      }
    }
  };
  const auto started = Clock::now();
  for (bool goesOn = true;
       goesOn && !acquisition.SourcesEnded() && !TakeStopSignal() && Clock::now() - started < duration;)
  {
    const auto next = Clock::now() + pace;
    goesOn = take(AtPixelSize(acquisition.Next(), settings.pixelSizeMm));
    tell();
    run.ShowStatus(fmt::format("{} frames, {} poses, {} ECG samples", acquisition.Counts().framesReceived,
                               acquisition.Counts().poses, acquisition.Counts().ecgSamples));
    std::this_thread::sleep_until(next);
  }
  take(AtPixelSize(acquisition.Finish(), settings.pixelSizeMm));
  tell();
}

void RecordSweep(Run & run, const SweepInput & input, const StudyOptions & options)
{
  const Path output = run.arguments.Require("output");
  LiveVolume volume(run, input);
  const Recording settings = SettingsToStore(input);
  StudyRecorder recorder(output, run.arguments.Has("force"), options, settings.calibration, settings.fields);
  auto acquisition = StartAcquisition(run.arguments);
  try
  {
    Acquire(run, acquisition, settings,
            [&](const Batch & batch)
            {
              recorder.Add(batch);
              volume.Add(batch);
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
  volume.Finish(output);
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

void RecordCaptures(Run & run, const SweepInput & input, const StudyOptions & options)
{
  constexpr const char * keys = "Enter captures a cycle; d deletes the last, all deletes all, and q ends.";
  const Path output = run.arguments.Require("output");
  auto posing = input.PosingFor(*Batch().AsSweep());
  posing.latencyS = 0; // it is off the times already
  const Recording settings = SettingsToStore(input);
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
  auto acquisition = StartAcquisition(run.arguments);
  run.Say(keys);
  Acquire(run, acquisition, settings,
          [&](const Batch & batch)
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
  run.result["captures"] = Json::array();
  for (const auto & [batch, cycleS, movedMm] : hold.Captures())
  {
    run.result["captures"].push_back(
      { { "frames", batch.frames.size() }, { "cycle_s", cycleS }, { "moved_mm", OrNull(movedMm) } });
  }
  if (!stored)
  {
    throw Error("No cycle was captured, so nothing was written.");
  }
  run.Conclude(fmt::format("Wrote {}: {} captures.", output.string(), hold.Captures().size()));
}

void RunRecord(Run & run)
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
  if (arguments.Text("fan") == "auto")
  {
    arguments.Reject("fan", "six numbers while recording");
  }
  // The study is written in its place, so that a kill leaves it there.
  run.CheckOutput(arguments.Require("output"));
  run.result["output"] = arguments.Require("output");
  const SweepInput input(run);
  (arguments.Has("hold") ? RecordCaptures : RecordSweep)(run, input,
                                                         { version, run.commandLine, !arguments.Has("no-compress") });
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
           .run = RunRecord };
}
} // namespace sono
