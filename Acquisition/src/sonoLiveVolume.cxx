#include "sonoLiveVolume.h"
#include "sonoSweepFile.h"

namespace sono
{
LiveVolume::LiveVolume(Context & context, const LivePreparation & preparation, std::unique_ptr<IgtlServer> server)
  : m_Job(context)
  , m_Preparation(preparation)
  , m_Options(preparation.Growing())
  , m_Compounder(std::make_shared<LiveCompounder>(m_Options, std::move(server)))
{
}

void LiveVolume::Add(const Sweep * frames)
{
  if (!m_Compounder || frames->frames.empty())
  {
    return;
  }
  m_Type = frames->Format().type;
  try
  {
    const std::size_t framesBefore = std::exchange(m_Frames, m_Frames + frames->frames.size());
    if (const auto posed = m_Preparation.ForVolume(frames, framesBefore))
    {
      m_ToolCounts.insert(posed->recording->tracks.size());
      m_Job.Warn(posed->warnings);
      m_Compounder->Add(posed);
    }
    else
    {
      m_Job.Warn("The live volume waits for poses that lead from the image to the world. Is `config` missing?");
    }
    if (const auto fault = m_Compounder->Fault(); !fault.empty())
    {
      throw Error("{}", fault);
    }
  }
  catch (const Error & error)
  {
    m_Job.Warn(fmt::format("The live volume has stopped, and the recording goes on. {}", error.what()));
    m_Compounder.reset();
  }
}

bool LiveVolume::Finish()
{
  return m_Compounder && m_Compounder->Finish() && m_ToolCounts.size() <= 1;
}

Volume::Pointer LiveVolume::Final(bool followed, const Path & study) const
{
  if (followed)
  {
    return m_Compounder->Snapshot();
  }
  GrowingVolume again(m_Options);
  if (const auto posed = m_Preparation.ForVolume(ReadSweep(study), 0))
  {
    again.Add(*posed);
  }
  return again.Snapshot();
}
} // namespace sono
