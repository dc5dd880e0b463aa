#pragma once

#include "sonoFiles.h"
#include "sonoPoseTable.h"

namespace sono
{
/** A table with frame or time_s, and either m00 to m23 or x, y, z, qx, qy, qz and qw; or a tracker's log with one tool.
 *  A row that is not valid needs no pose. Lengths are millimetres if the table names their unit, and else as written.
 */
PoseTable ParsePoseTable(const std::string & name, std::string_view text);
PoseTable ReadPoseTable(const Path & path);

/** The same with a quaternion alone. */
PoseTable ReadOrientationTable(const Path & path);

void WritePoseTable(const PoseTable & table, const Path & path);

/** The column of times, by the column frame or else in the order of the rows. NaN for a frame without one. */
std::vector<double> ReadFrameTimes(const Path & path, std::size_t frames);
} // namespace sono
