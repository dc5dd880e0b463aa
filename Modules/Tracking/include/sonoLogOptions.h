#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sono
{
enum class MatchBy
{
  Frame,
  Time
};

/** What a tracker's log does not say by itself. Documentation/pose-logs.md has the layouts and the names. */
struct LogOptions
{
  std::optional<std::string> tool = std::nullopt;          // part of its name, or its number
  std::optional<std::string> referenceTool = std::nullopt; // the poses are taken relative to this one
  std::vector<std::string> columns = {};                   // a name for each, instead of the header's; "_" skips one
  std::optional<std::string> angles = std::nullopt;        // "zyx" for Rz Ry Rx in degrees, "zyx-rad", or "vector"
  std::optional<double> trackerRateHz = std::nullopt;      // of its counter, or else of its rows
  std::optional<MatchBy> match = std::nullopt;             // where rows could find their frames either way
};

/** A motor that moves the probe by one step from each frame to the next. x runs along the columns and y along the rows,
 *  from the first pixel. */
struct MotorOptions
{
  std::optional<double> frameDistanceMm = std::nullopt; // along z, from 0
  std::optional<double> frameTiltDeg = std::nullopt;    // about x, with the middle of the sweep upright
  std::optional<double> axisDepthMm = std::nullopt;     // the y of that axis; 0 by default
  std::optional<double> frameTurnDeg = std::nullopt;    // about y, from 0
  std::optional<double> axisColumn = std::nullopt;      // of that axis; the middle of the image by default

  bool Moves() const { return frameDistanceMm || frameTiltDeg || frameTurnDeg; }
};
} // namespace sono
