#pragma once

#include "sonoReconstruction.h"

namespace sono
{
struct LeaveOneOutOptions
{
  ReconstructionOptions reconstruction = {};
  std::size_t frames = 20; // how many to test, spread evenly; never the first or the last
};

struct LeaveOneOut
{
  struct Trial
  {
    std::size_t frame = 0;
    std::optional<double> rms = std::nullopt; // in grey levels; none if no pixel was predicted
    double unpredictedShare = 0;              // of its pixels, where the volume has no value
  };

  std::vector<Trial> trials;
  double rms = 0; // over all predicted pixels
  double unpredictedShare = 0;
  Vector3 spacingMm;
};

/** Reconstructs the sweep without one frame, and reads that frame back from the volume. It needs no truth, so it can
 * rank methods and settings on any recording. Speckle that no other frame saw sets a floor under the error. */
LeaveOneOut MeasureLeaveOneOut(
  const Sweep & sweep, const LeaveOneOutOptions & options, const Progress & progress = [](double) {});
} // namespace sono
