#include "sonoCommand.h"
#include "sonoStudyFile.h"
#include "sonoSweepInput.h"
#include "sonoSweepMotion.h"

namespace sono
{
namespace
{
void DescribeImages(Run & run, const Sweep & sweep)
{
  const auto & format = sweep.Format();
  const auto & recording = *sweep.recording;
  const auto type = PixelTypeNames().WordFor(format.type);
  run.result["frames"] = sweep.frames.size();
  run.result["columns"] = format.columns;
  run.result["rows"] = format.rows;
  run.Print(fmt::format("frames       {}", sweep.frames.size()));
  if (format.Pixels() == 0)
  {
    run.Print("images       none; this is a recording of a tracker");
    return;
  }
  run.result["channels"] = format.channels;
  run.result["pixel_type"] = type;
  run.result["image_type"] = recording.imageType;
  run.result["orientation"] = recording.storedOrientation;
  run.Print(fmt::format("images       {} x {}, {}, {}, stored as {}", format.columns, format.rows, type,
                        recording.IsRadioFrequency() ? recording.imageType
                        : format.channels >= 3       ? "colour"
                                                     : "grey",
                        recording.storedOrientation));
  const Rectangle & area = sweep.mask.bounds;
  run.result["image_area"] = ListOf(area);
  if (area != Rectangle{ 0, 0, format.columns, format.rows })
  {
    run.Print(
      fmt::format("image area   {} x {}, from column {} and row {}", area.columns, area.rows, area.column, area.row));
  }
}

void DescribeTimes(Run & run, const Sweep & sweep)
{
  std::vector<double> times;
  for (const Frame & frame : sweep.frames)
  {
    if (frame.timeS)
    {
      times.push_back(*frame.timeS);
    }
  }
  run.result["duration_s"] = run.result["frame_rate_hz"] = nullptr;
  if (const double duration = times.empty() ? 0 : std::ranges::max(times) - std::ranges::min(times); duration > 0)
  {
    const double rate = static_cast<double>(times.size() - 1) / duration;
    run.result["duration_s"] = duration;
    run.result["frame_rate_hz"] = rate;
    run.Print(fmt::format("time         {:.2f} s, at {:.1f} frames a second", duration, rate));
  }
}

void DescribeTransforms(Run & run, const Sweep & sweep)
{
  run.result["transforms"] = Json::array();
  for (const auto & [name, track] : sweep.recording->tracks)
  {
    const auto valid = std::ranges::count(track.samples, ToolStatus::Ok, &ToolSample::status);
    run.result["transforms"].push_back({ { "name", name.Text() }, { "valid_frames", valid } });
    run.Print(fmt::format("transform    {}, valid in {} of {} frames", name.Text(), valid, track.samples.size()));
  }
}

void DescribeMotion(Run & run, const Sweep & sweep)
{
  const auto motion = MeasureMotion(sweep);
  run.result["length_mm"] = motion.lengthMm;
  run.result["speed_mm_per_s"] = OrNull(motion.speedMmPerS);
  run.result["largest_gap_mm"] = motion.largestGapMm;
  run.result["largest_gap_after_frame"] = motion.frameBeforeGap;
  run.Print(fmt::format("sweep        {:.1f} mm long{}", motion.lengthMm,
                        motion.speedMmPerS ? fmt::format(", at {:.1f} mm a second", *motion.speedMmPerS) : ""));
  run.Print(fmt::format("largest gap  {:.2f} mm, after frame {}", motion.largestGapMm, motion.frameBeforeGap));
}

void DescribeExtras(Run & run, const Sweep & sweep)
{
  const Recording & recording = *sweep.recording;
  for (const auto & [name, track] : recording.rawTracks)
  {
    const auto valid = std::ranges::count(track.samples, ToolStatus::Ok, &ToolSample::status);
    run.result["tracker"].push_back(
      { { "name", name.Text() }, { "samples", track.samples.size() }, { "valid_samples", valid } });
    run.Print(fmt::format("tracker      {}, valid in {} of {} samples", name.Text(), valid, track.samples.size()));
  }
  for (const auto & [name, sample] : recording.calibration)
  {
    run.result["calibration"].push_back(name.Text());
    run.Print("calibration  " + name.Text());
  }
  if (const Ecg & ecg = recording.ecg; !ecg.Empty())
  {
    const double durationS = ecg.timesS.back() - ecg.timesS.front();
    run.result["ecg"] = { { "leads", ecg.leads.size() },
                          { "samples", ecg.timesS.size() },
                          { "duration_s", durationS } };
    run.Print(
      fmt::format("ECG          {} samples over {:.1f} s, leads: {}", ecg.timesS.size(), durationS, ecg.leads.size()));
  }
  if (const auto latencyMs = ParseNumber(FindField(recording.fields, latencyField).value_or("")))
  {
    run.result["applied_latency_ms"] = *latencyMs;
    run.Print(fmt::format("latency      {:g} ms are taken off the times", *latencyMs));
  }
  std::size_t repeats = 0;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    repeats += recording.FieldOf(index, repeatField) ? 1 : 0;
  }
  run.result["repeated_frames"] = repeats;
  if (repeats > 0)
  {
    run.Print(fmt::format("repeats      {} frames show the same as the one before", repeats));
  }
  if (const auto command = FindField(recording.fields, commandField))
  {
    const auto version = FindField(recording.fields, productVersionField).value_or("");
    run.result["made_by"] = { { "version", version }, { "command", *command } };
    run.Print(fmt::format("made by      version {}: {}", version, *command));
  }
}

void Describe(Run & run, const SweepInput & input, Sweep::Pointer sweep)
{
  const bool hasImages = sweep->Format().Pixels() > 0;
  const bool posed = hasImages && (input.CanPose(*sweep) || run.arguments.Has("transform"));
  sweep = posed ? input.Pose(sweep) : sweep;

  DescribeImages(run, *sweep);
  const auto pixelSize = input.PixelSizeOf(*sweep);
  run.result["pixel_size_mm"] = pixelSize ? ListOf(pixelSize->first) : Json();
  run.result["pixel_size_source"] = pixelSize ? Json(pixelSize->second) : Json();
  if (hasImages)
  {
    run.Print(pixelSize ? fmt::format("pixel size   {:.4g} x {:.4g} mm, from {}", pixelSize->first.x(),
                                      pixelSize->first.y(), pixelSize->second)
                        : "pixel size   unknown; pass --config or --pixel-size");
  }
  DescribeTimes(run, *sweep);
  DescribeTransforms(run, *sweep);
  run.result["frames_posed"] = sweep->PosedFrames().size();
  if (posed)
  {
    run.Print(fmt::format("poses        for {} of {} frames", sweep->PosedFrames().size(), sweep->frames.size()));
  }
  if (sweep->PosedFrames().size() > 1)
  {
    DescribeMotion(run, *sweep);
  }
  DescribeExtras(run, *sweep);
  hasImages ? run.Account(*sweep) : run.Warn(sweep->warnings);
}

void RunInfo(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const SweepInput input(run);
  const auto sweeps = input.OpenAll(path);
  Json all = Json::array();
  for (const auto & sweep : sweeps)
  {
    if (sweeps.size() > 1)
    {
      run.Print(sweep->name);
    }
    run.result = { { "name", SweepNameOf(*sweep) } };
    Describe(run, input, sweep);
    all.push_back(run.result);
  }
  run.result = all[0];
  if (sweeps.size() > 1)
  {
    run.result["sweeps"] = all;
  }
}
} // namespace

Command InfoCommand()
{
  return { .name = "info",
           .summary = "Says what a sweep holds.",
           .operands = "SWEEP",
           .description = "With a calibration it also says which frames have a pose, and how the probe moved.",
           .flags = { PosingFlags(), TimeFlags() },
           .example = "sweep.igs.mha --config probe.xml",
           .run = RunInfo };
}
} // namespace sono
