#pragma once

#include "sonoFiles.h"
#include "sonoPoseLog.h"

namespace sono
{
struct LogRequest
{
  LogOptions options = {};
  std::optional<double> unitMm = std::nullopt; // instead of the log's
  double maxGapS = 0.2;                        // across which a reference tool is interpolated
  bool needsPosition = true;
  bool checks = true; // the unit and the motion, for what they make likely
};

/** One tool of a tracker's log in any known layout, in millimetres and seconds. */
PoseLog ParsePoseLog(const std::string & name, std::string_view text, const LogRequest & request);

/** The same, or a NumPy array, or a folder with a file for each matrix. */
PoseLog ReadPoseLog(const Path & path, const LogRequest & request);

/** The same steps for poses that come from no file. */
PoseLog LogOfTable(const std::string & name, PoseTable table, const LogRequest & request);

/** How many poses a text holds, as far as its layout tells: 0 if it is no log, 1 for one matrix, else more. */
std::size_t CountPosesRoughly(const std::string & name, std::string_view text);

/** From pixels to the probe: as text, as a NumPy array, or as a transform of 3D Slicer's. */
Pose ReadCalibration(const Path & path, std::vector<std::string> & warnings);
} // namespace sono
