#pragma once

#include "sonoFiles.h"
#include "sonoPoseTable.h"

namespace sono
{
/** Needs the columns m00 to m23, and frame or time_s. A row that is not valid needs no matrix. */
PoseTable ReadPoseTable(const Path & path);

void WritePoseTable(const PoseTable & table, const Path & path);
} // namespace sono
