#pragma once

#include "sonoSweep.h"

namespace sono
{
constexpr double largestBridgedTurnDeg = 30;

/** The usable frames of a sweep in their order. Link i leads from frames[i] to frames[i + 1]. */
struct ProbePath
{
  const Sweep * sweep = nullptr;
  std::vector<std::size_t> frames;
  std::vector<double> stepsMm; // the farthest that a corner moves
  std::vector<double> gapsMm;  // the same, out of the plane only
  std::vector<bool> bridged;   // whether the probe is taken to have swept the space between

  const Pose & PoseAt(std::size_t position) const { return *sweep->frames[frames[position]].imageToWorld; }
  bool BridgedBefore(std::size_t position) const { return position > 0 && bridged[position - 1]; }
  bool BridgedAfter(std::size_t position) const { return position < bridged.size() && bridged[position]; }
};

ProbePath TraceProbePath(const Sweep & sweep, std::optional<double> bridgeMm);
} // namespace sono
