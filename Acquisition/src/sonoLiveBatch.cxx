#include "sonoLiveBatch.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
class BatchFrames : public FrameSource
{
public:
  explicit BatchFrames(const std::vector<ImageEvent> & frames)
    : FrameSource(frames.empty() ? FrameFormat{} : frames[0].format, frames.size())
  {
    std::ranges::transform(frames, std::back_inserter(m_Pixels), &ImageEvent::pixels);
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    std::ranges::copy(*m_Pixels[frame], pixels.begin());
  }

private:
  std::vector<std::shared_ptr<const std::vector<std::byte>>> m_Pixels;
};
} // namespace

void LiveBatch::Append(const LiveBatch & later)
{
  std::ranges::copy(later.frames, std::back_inserter(frames));
  for (const auto & [name, track] : later.tracks)
  {
    std::ranges::copy(track.samples, std::back_inserter(tracks[name].samples));
    std::ranges::copy(track.timesS, std::back_inserter(tracks[name].timesS));
  }
  ecg.Append(later.ecg);
}

Sweep::Pointer LiveBatch::AsSweep(const FixedTransforms & calibration) const
{
  auto sweep = Sweep::FromPixels(std::make_shared<BatchFrames>(frames));
  sweep->name = "the recording";
  Recording & recording = sweep->EditRecording();
  recording.calibration = calibration;
  recording.rawTracks = tracks;
  recording.ecg = ecg;
  recording.pixelSizeMm = frames.empty() ? std::nullopt : frames[0].pixelSizeMm;
  recording.imageType = sweep->Format().channels >= 3 ? "RGB_COLOR" : recording.imageType;
  for (std::size_t index = 0; index < frames.size(); ++index)
  {
    sweep->frames[index].timeS = frames[index].timeS;
    if (!frames[index].valid)
    {
      sweep->frames[index].LeaveOut(FrameStatus::NoImage, "the image is marked invalid");
    }
    recording.frameFields.push_back(frames[index].fields);
    for (const auto & [name, sample] : frames[index].transforms)
    {
      recording.tracks[name].samples.resize(frames.size());
      recording.tracks[name].samples[index] = sample;
    }
  }
  SetFrameTimes(*sweep, FrameTimesOf(*sweep));
  return sweep;
}
} // namespace sono
