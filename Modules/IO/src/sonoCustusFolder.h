#pragma once

#include "sonoFiles.h"
#include "sonoSweep.h"

namespace sono
{
/** An acquisition of CustusX: the frames NAME_0.mhd, NAME_1.mhd ... and beside them NAME.fts, NAME.fp and
 *  NAME.mask.mhd. The path is the folder, which has a sweep for each NAME, or one of its .fts files. Any other folder
 *  gives no sweeps. */
std::vector<Sweep::Pointer> ReadCustusSweeps(const Path & path);
} // namespace sono
