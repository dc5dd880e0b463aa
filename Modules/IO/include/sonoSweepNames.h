#pragma once

#include "sonoPoseTable.h"
#include "sonoSweep.h"

namespace sono
{
/** What a pose table calls the sweep: as its folder or file is named, up to the first dot. */
std::string SweepNameOf(const Sweep & sweep);

/** One table, in which each has its name. Throws if two have the same. */
PoseTable PosesOfAll(std::span<const Sweep::Pointer> sweeps);

/** Of a table of several sweeps, the rows of this one, which must have some. Of any other table, all. */
PoseTable RowsOfSweep(PoseTable table, const Sweep & sweep, const std::string & tableName);
} // namespace sono
