#include "sonoFrameFolderWriter.h"
#include "sonoEcgFile.h"
#include "sonoPictureFile.h"
#include "sonoPlusConfiguration.h"
#include "sonoPoseTableFile.h"
#include "sonoTable.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
/** Pictures cannot say that they were cut, so the transforms from the image are made to start at the cut one. */
Recording ForCutPictures(Recording recording)
{
  const auto cut = recording.tracks.find({ "Image", "CroppedImage" });
  const auto imageToCut = cut == recording.tracks.end() ? std::nullopt : ConstantPoseOf(cut->second);
  if (!imageToCut)
  {
    return recording;
  }
  recording.tracks.erase(cut);
  ForEachSample(recording,
                [&](const TransformName & name, ToolSample & sample)
                {
                  sample.pose = name.from == "Image" ? sample.pose * imageToCut->inverse()
                                : name.to == "Image" ? *imageToCut * sample.pose
                                                     : sample.pose;
                });
  return recording;
}

void WriteTracks(const Recording & recording, const Path & folder)
{
  for (const auto & [tracks, byFrame] : { std::pair(&recording.tracks, true), { &recording.rawTracks, false } })
  {
    for (const auto & [name, track] : *tracks)
    {
      PoseTable table;
      for (std::size_t index = 0; index < track.samples.size(); ++index)
      {
        const auto & [pose, status] = track.samples[index];
        const double timeS = track.timesS.at(index);
        if (byFrame || !std::isnan(timeS))
        {
          table.push_back({ "", byFrame ? std::optional(index) : std::nullopt,
                            std::isnan(timeS) ? std::nullopt : std::optional(timeS),
                            status == ToolStatus::Ok ? std::optional(pose) : std::nullopt });
        }
      }
      // The name comes from a file, and must not lead out of the folder.
      auto file = name.Text();
      std::ranges::replace_if(
        file, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
      WritePoseTable(table, folder / (file + (byFrame ? ".csv" : "-raw.csv")));
    }
  }
}
} // namespace

void WriteFrameFolder(const Sweep & sweep, const Path & folder, const Progress & progress)
{
  const auto & format = sweep.Format();
  ParallelFor(
    format.Pixels() > 0 ? sweep.frames.size() : 0,
    [&](std::size_t index)
    {
      WritePicture(format, sweep.pixels->ReadStored(index),
                   folder / fmt::format("frame{:04}{}", index, PictureExtensionFor(format.type)));
    },
    progress);
  sweep.pixels->Verify();

  const Recording recording = ForCutPictures(*sweep.recording);
  if (!sweep.PosedFrames().empty())
  {
    const auto written = sweep.Copy();
    written->EditRecording().storedToImage = Pose::Identity();
    WritePoseTable(PosesOf(*written, ""), folder / "poses.csv");
  }
  if (std::ranges::any_of(sweep.frames, [](const Frame & frame) { return frame.timeS.has_value(); }))
  {
    TableWriter times({ "frame", "time_s" });
    for (const Frame & frame : sweep.frames)
    {
      times.Add(static_cast<double>(&frame - sweep.frames.data())).Add(frame.timeS);
    }
    times.Write(folder / "times.csv");
  }
  WriteTracks(recording, folder);
  if (!recording.calibration.empty())
  {
    WritePlusConfiguration(recording.calibration, folder / "probe.xml");
  }
  if (!recording.ecg.Empty())
  {
    WriteEcgTable(recording.ecg, folder / "ecg.csv");
  }
}
} // namespace sono
