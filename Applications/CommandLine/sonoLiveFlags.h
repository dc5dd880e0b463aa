#pragma once

#include "sonoAcquisition.h"
#include "sonoLiveCompounder.h"
#include "sonoSweepInput.h"

namespace sono
{
FlagGroup SourceFlags();
FlagGroup LiveVolumeFlags();

/** Starts the sources that the flags name. */
Acquisition StartAcquisition(const Arguments & arguments);

/** Puts the counts in the result and the summary. */
void ReportCounts(Run & run, const StreamCounts & counts, std::size_t framesStored);

/** The volume of --volume and --serve, if one of them is given. */
class LiveVolume
{
public:
  LiveVolume(Run & run, const SweepInput & input);

  void Add(const Batch & batch);
  /** Writes the volume. If it could not follow the recording, it is made again from the study. */
  void Finish(const Path & study);

private:
  Sweep::Pointer Posed(const Sweep * sweep) const;

  Run & m_Run;
  const SweepInput & m_Input;
  std::optional<Path> m_Output;
  GrowingOptions m_Options;
  std::optional<LiveCompounder> m_Compounder;
  PixelType m_Type = PixelType::Float;
  std::set<std::size_t> m_ToolCounts; // a tool that turns up later may change the world's coordinates
};
} // namespace sono
