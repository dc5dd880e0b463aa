#pragma once

#include "sonoSweep.h"

namespace sono
{
/** One row of a pose table. It has a frame number, a time or both. */
struct PoseRow
{
  std::string sweep = {};
  std::optional<std::size_t> frame = std::nullopt;
  std::optional<double> timeS = std::nullopt;

  /** From the pixels of the frame as it is stored in its file; none if the frame was rejected. */
  std::optional<Pose> storedToWorld = std::nullopt;

  std::optional<Rectangle> imageArea = std::nullopt; // likewise as stored; says where to measure a pose's error
};

using PoseTable = std::vector<PoseRow>;

/** A row for every frame, rejected ones too. */
PoseTable PosesOf(const Sweep & sweep, const std::string & sweepName);

/** The names in the order in which they first appear. */
std::vector<std::string> SweepNamesOf(const PoseTable & table);
} // namespace sono
