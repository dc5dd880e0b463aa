#include "sonoRecordings.h"

#include "sonoStudyFile.h"
#include "sonoSweepInput.h"
#include "sonoSweepMotion.h"
#include "sonoSweepNames.h"

namespace sono
{
namespace
{
void DescribeImages(Job & job, const Sweep & sweep)
{
  const auto & format = sweep.Format();
  const auto & recording = *sweep.recording;
  const auto type = PixelTypeNames().WordFor(format.type);
  job.figures["frames"] = sweep.frames.size();
  job.figures["columns"] = format.columns;
  job.figures["rows"] = format.rows;
  job.Print(fmt::format("frames       {}", sweep.frames.size()));
  if (format.Pixels() == 0)
  {
    job.Print("images       none; this is a recording of a tracker");
    return;
  }
  job.figures["channels"] = format.channels;
  job.figures["pixel_type"] = type;
  job.figures["image_type"] = recording.imageType;
  job.figures["orientation"] = recording.storedOrientation;
  const char * shade = format.channels >= 3 ? "colour" : "grey";
  job.Print(fmt::format("images       {} x {}, {}, {}, stored as {}", format.columns, format.rows, type,
                        recording.IsRadioFrequency() ? recording.imageType : shade, recording.storedOrientation));
  const Rectangle & area = sweep.mask.bounds;
  job.figures["image_area"] = ListOf(area);
  if (area != Rectangle{ 0, 0, format.columns, format.rows })
  {
    job.Print(
      fmt::format("image area   {} x {}, from column {} and row {}", area.columns, area.rows, area.column, area.row));
  }
}

void DescribeTimes(Job & job, const Sweep & sweep)
{
  std::vector<double> times;
  for (const Frame & frame : sweep.frames)
  {
    if (frame.timeS)
    {
      times.push_back(*frame.timeS);
    }
  }
  job.figures["duration_s"] = job.figures["frame_rate_hz"] = nullptr;
  if (const double duration = times.empty() ? 0 : std::ranges::max(times) - std::ranges::min(times); duration > 0)
  {
    const double rate = static_cast<double>(times.size() - 1) / duration;
    job.figures["duration_s"] = duration;
    job.figures["frame_rate_hz"] = rate;
    job.Print(fmt::format("time         {:.2f} s, at {:.1f} frames a second", duration, rate));
  }
}

void DescribeTransforms(Job & job, const Sweep & sweep)
{
  job.figures["transforms"] = Json::array();
  for (const auto & [name, track] : sweep.recording->tracks)
  {
    const auto valid = std::ranges::count(track.samples, ToolStatus::Ok, &ToolSample::status);
    job.figures["transforms"].push_back({ { "name", name.Text() }, { "valid_frames", valid } });
    job.Print(fmt::format("transform    {}, valid in {} of {} frames", name.Text(), valid, track.samples.size()));
  }
}

void DescribeMotion(Job & job, const Sweep & sweep)
{
  const auto motion = MeasureMotion(sweep);
  job.figures["length_mm"] = motion.lengthMm;
  job.figures["speed_mm_per_s"] = OrNull(motion.speedMmPerS);
  job.figures["largest_gap_mm"] = motion.largestGapMm;
  job.figures["largest_gap_after_frame"] = motion.frameBeforeGap;
  job.Print(fmt::format("sweep        {:.1f} mm long{}", motion.lengthMm,
                        motion.speedMmPerS ? fmt::format(", at {:.1f} mm a second", *motion.speedMmPerS) : ""));
  job.Print(fmt::format("largest gap  {:.2f} mm, after frame {}", motion.largestGapMm, motion.frameBeforeGap));
}

void DescribeExtras(Job & job, const Sweep & sweep)
{
  const Recording & recording = *sweep.recording;
  for (const auto & [name, track] : recording.rawTracks)
  {
    const auto valid = std::ranges::count(track.samples, ToolStatus::Ok, &ToolSample::status);
    job.figures["tracker"].push_back(
      { { "name", name.Text() }, { "samples", track.samples.size() }, { "valid_samples", valid } });
    job.Print(fmt::format("tracker      {}, valid in {} of {} samples", name.Text(), valid, track.samples.size()));
  }
  for (const auto & [name, sample] : recording.calibration)
  {
    job.figures["calibration"].push_back(name.Text());
    job.Print("calibration  " + name.Text());
  }
  if (const Ecg & ecg = recording.ecg; !ecg.Empty())
  {
    const double durationS = ecg.timesS.back() - ecg.timesS.front();
    job.figures["ecg"] = { { "leads", ecg.leads.size() },
                           { "samples", ecg.timesS.size() },
                           { "duration_s", durationS } };
    job.Print(
      fmt::format("ECG          {} samples over {:.1f} s, leads: {}", ecg.timesS.size(), durationS, ecg.leads.size()));
  }
  if (const auto latencyMs = ParseNumber(FindField(recording.fields, latencyField).value_or("")))
  {
    job.figures["applied_latency_ms"] = *latencyMs;
    job.Print(fmt::format("latency      {:g} ms are taken off the times", *latencyMs));
  }
  std::size_t repeats = 0;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    repeats += recording.FieldOf(index, repeatField) ? 1 : 0;
  }
  job.figures["repeated_frames"] = repeats;
  if (repeats > 0)
  {
    job.Print(fmt::format("repeats      {} frames show the same as the one before", repeats));
  }
  if (const auto command = FindField(recording.fields, commandField))
  {
    const auto version = FindField(recording.fields, productVersionField).value_or("");
    job.figures["made_by"] = { { "version", version }, { "command", *command } };
    job.Print(fmt::format("made by      version {}: {}", version, *command));
  }
}

/** Returns the sweep, with poses if it can have them. */
Sweep::Pointer DescribeSweep(Job & job, const SweepInput & input, Sweep::Pointer sweep)
{
  const bool hasImages = sweep->Format().Pixels() > 0;
  const bool posed = hasImages && (input.CanPose(*sweep) || input.Options().transform);
  sweep = posed ? input.Pose(sweep) : sweep;

  DescribeImages(job, *sweep);
  const bool missesChain =
    hasImages && !posed && !sweep->recording->tracks.empty() && !input.Poses().Calibration().empty();
  if (missesChain)
  {
    job.Warn(fmt::format(
      "{}: the calibration is not used, since no chain of transforms leads from Image through it to the tracker.",
      sweep->name));
  }
  const auto pixelSize = input.Poses().PixelSizeOf(*sweep, !missesChain);
  job.figures["pixel_size_mm"] = pixelSize ? ListOf(pixelSize->first) : Json();
  job.figures["pixel_size_source"] = pixelSize ? Json(pixelSize->second) : Json();
  if (hasImages)
  {
    job.Print(pixelSize ? fmt::format("pixel size   {:.4g} x {:.4g} mm, from {}", pixelSize->first.x(),
                                      pixelSize->first.y(), pixelSize->second)
                        : job.Worded("pixel size   unknown; pass `config` or `pixelSizeMm`"));
  }
  DescribeTimes(job, *sweep);
  DescribeTransforms(job, *sweep);
  job.figures["frames_posed"] = sweep->PosedFrames().size();
  if (posed)
  {
    job.Print(fmt::format("poses        for {} of {} frames", sweep->PosedFrames().size(), sweep->frames.size()));
    Json understood = { { "sweep", SweepNameOf(*sweep) } };
    for (const auto & [key, text] : input.Poses().Understood())
    {
      understood[key] = text;
      job.Print(fmt::format("  {:<11}{}", key, text));
    }
    job.figures["understood"].push_back(understood);
  }
  if (sweep->PosedFrames().size() > 1)
  {
    DescribeMotion(job, *sweep);
  }
  DescribeExtras(job, *sweep);
  if (hasImages)
  {
    job.Account(*sweep);
  }
  else
  {
    job.Warn(sweep->warnings);
  }
  return sweep;
}
} // namespace

SweepsResult Inspect(const SweepSource & sweep, const InputOptions & options, Context & context)
{
  RejectGate(options);
  Job job(context);
  const SweepInput input(job, options);
  auto sweeps = input.OpenAll(sweep);
  Json all = Json::array();
  for (auto & one : sweeps)
  {
    if (sweeps.size() > 1)
    {
      job.Print(one->name);
    }
    job.figures = { { "name", SweepNameOf(*one) } };
    one = DescribeSweep(job, input, one);
    all.push_back(job.figures);
  }
  job.figures = all[0];
  if (sweeps.size() > 1)
  {
    job.figures["sweeps"] = all;
  }
  return { job.Found(), sweeps };
}
} // namespace sono
