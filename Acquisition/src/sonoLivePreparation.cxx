#include "sonoLivePreparation.h"
#include "sonoReconstructionSettings.h"

namespace sono
{
LivePreparation::LivePreparation(Context & context, const LiveOptions & options)
  : m_Job(context)
  , m_Options(options)
  , m_Input(m_Job, options.input)
{
  if (options.input.findFan)
  {
    throw OptionError("`fan` must be six numbers while recording.");
  }
  const auto empty = LiveBatch().AsSweep();
  AttachTracking(*empty, m_Input.PosingFor(*empty));
  m_ToStore = *empty->recording;
}

PosingOptions LivePreparation::Posing() const
{
  auto posing = m_Input.PosingFor(*LiveBatch().AsSweep());
  posing.latencyS = 0;
  return posing;
}

GrowingOptions LivePreparation::Growing() const
{
  const auto settings = ReconstructionOptionsOf(m_Job, m_Input, m_Options.grid, { .method = m_Options.method });
  if (!settings.filling.empty())
  {
    m_Job.Say("The live volume keeps its holes. compound fills them, as the configuration asks.");
  }
  const CompoundingOptions & offline = settings.compounding;
  const GrowingOptions usual;
  return { offline.method == CompoundingMethod::Auto ? usual.method : offline.method,
           offline.grid.spacingMm.value_or(usual.spacingMm), offline.grid.exactly, offline.combination,
           offline.rejectBelow };
}

LiveBatch LivePreparation::AtPixelSize(LiveBatch batch) const
{
  const auto & sizeMm = m_ToStore.pixelSizeMm;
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

Sweep::Pointer LivePreparation::Posed(const Sweep * frames) const
{
  const auto posing = Posing();
  return frames->frames.empty() || !PosingFilter::CanPose(*frames, posing) ? nullptr
                                                                           : Apply<PosingFilter>(frames, posing);
}

Sweep::Pointer LivePreparation::ForVolume(const Sweep * frames, std::size_t framesBefore) const
{
  const auto posed = Posed(frames);
  if (!posed)
  {
    return nullptr;
  }
  for (std::size_t index = 0; index < posed->frames.size(); ++index)
  {
    if ((framesBefore + index) % m_Input.Preprocessing().Step() != 0)
    {
      posed->frames[index].LeaveOut(FrameStatus::Skipped, "the frame is skipped by the step");
    }
  }
  return posed->PosedFrames().empty() ? posed : m_Input.Preprocessing().Clip(posed);
}
} // namespace sono
