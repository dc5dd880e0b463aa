#include "sonoCommand.h"
#include "sonoSweepInput.h"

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

void RunInfo(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const SweepInput input(run);
  auto sweep = input.Open(path);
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
  hasImages ? run.Account(*sweep) : run.Warn(sweep->warnings);
}
} // namespace

Command InfoCommand()
{
  return { .name = "info",
           .summary = "Says what a sweep holds.",
           .operands = "SWEEP",
           .description = "With a calibration it also says which frames have a pose.",
           .flags = { PosingFlags() },
           .example = "sweep.igs.mha --config probe.xml",
           .run = RunInfo };
}
} // namespace sono
