#pragma once

#include "sonoStreamEvent.h"
#include "sonoSweep.h"

namespace sono
{
/** A stretch of a live recording. */
struct LiveBatch
{
  std::vector<ImageEvent> frames = {}; // of one format, each with every tool's transform at its time
  PoseTracks tracks = {};              // as they came
  Ecg ecg = {};

  bool Empty() const { return frames.empty() && tracks.empty() && ecg.Empty(); }
  void Append(const LiveBatch & later);

  /** Shares the pixels. */
  Sweep::Pointer AsSweep(const FixedTransforms & calibration = {}) const;
};
} // namespace sono
