#pragma once

#include "sonoCompound.h"
#include "sonoGrowingVolume.h"
#include "sonoLiveBatch.h"
#include "sonoSweepInput.h"

namespace sono
{
struct LiveOptions
{
  InputOptions input = {};
  GridChoice grid = {};
  std::optional<CompoundingMethod> method = std::nullopt; // a pixel method
};

/** Poses, selects and clips live frames as Compound() would, for the command and the viewer alike. */
class LivePreparation
{
public:
  /** Reads the files that the options name. */
  LivePreparation(Context & context, const LiveOptions & options);

  /** What goes into every study: the calibration at the pixel size, and a note of the latency. */
  const Recording & ToStore() const { return m_ToStore; }
  /** For frames that come, from whose times the latency is taken already. */
  PosingOptions Posing() const;
  /** By the options and the configuration. */
  GrowingOptions Growing() const;

  LiveBatch AtPixelSize(LiveBatch batch) const;

  /** Null if no chain of transforms leads to the world. */
  Sweep::Pointer Posed(const Sweep * frames) const;
  /** The same, selected and clipped. The configuration's step goes on from the frames that came before. */
  Sweep::Pointer ForVolume(const Sweep * frames, std::size_t framesBefore) const;

private:
  Job m_Job;
  LiveOptions m_Options;
  SweepInput m_Input;
  Recording m_ToStore;
};
} // namespace sono
