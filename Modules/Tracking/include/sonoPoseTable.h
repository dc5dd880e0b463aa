#pragma once

#include "sonoPixelMask.h"

namespace sono
{
class Sweep;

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

/** What the poses make of a pixel; nothing if they are rigid, and so lack that scale. */
std::optional<Vector2> PixelSizeOf(const PoseTable & table);

/** Converts poses whose lengths are in units of `unitMm`. Without a unit they are millimetres, and it throws if they
 * look like metres. `name` is for messages. */
PoseTable InMillimetres(PoseTable table, std::optional<double> unitMm, const std::string & name);
} // namespace sono
