#pragma once

#include "sonoFiles.h"
#include "sonoPoseTable.h"

namespace sono
{
/** Needs frame or time_s, and either m00 to m23 or x, y, z, qx, qy, qz and qw. A row that is not valid needs no pose.
 */
PoseTable ParsePoseTable(const std::string & name, std::string_view text);
PoseTable ReadPoseTable(const Path & path);

/** The same with a quaternion alone. */
PoseTable ReadOrientationTable(const Path & path);

void WritePoseTable(const PoseTable & table, const Path & path);

/** The column time_s, by the column frame or else in the order of the rows. NaN for a frame without one. */
std::vector<double> ReadFrameTimes(const Path & path, std::size_t frames);
} // namespace sono
