#pragma once

#include "sonoLiveCompounder.h"
#include "sonoLivePreparation.h"

namespace sono
{
/** The volume of a recording while it goes on. A fault stops the volume, and never the recording. */
class LiveVolume
{
public:
  /** The preparation must outlive this. With a server, its clients get the volume. */
  LiveVolume(Context & context, const LivePreparation & preparation, std::unique_ptr<IgtlServer> server = nullptr);

  void Add(const Sweep * frames);

  /** For another thread to watch. It is null after a fault. */
  std::shared_ptr<const LiveCompounder> Compounder() const { return m_Compounder; }

  /** Waits for the rest, and says whether the volume has followed the whole recording. */
  bool Finish();
  /** That volume. If it could not follow, it is made again from the study. Null if no frame lies in it. */
  Volume::Pointer Final(bool followed, const Path & study) const;
  PixelType Type() const { return m_Type; }

private:
  Job m_Job;
  const LivePreparation & m_Preparation;
  GrowingOptions m_Options;
  std::shared_ptr<LiveCompounder> m_Compounder;
  std::size_t m_Frames = 0;
  PixelType m_Type = PixelType::Float;
  std::set<std::size_t> m_ToolCounts; // a tool that turns up later may change the world's coordinates
};
} // namespace sono
