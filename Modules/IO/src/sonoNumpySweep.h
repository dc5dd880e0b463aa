#pragma once

#include "sonoFiles.h"
#include "sonoSweep.h"

namespace sono
{
/** Frames x rows x columns, perhaps with channels at the end or after the frames; or one picture. */
Sweep::Pointer ReadNpySweep(const Path & path);

/** A sweep for each array of an .npz file that holds frames. */
std::vector<Sweep::Pointer> ReadNpzSweeps(const Path & path);
} // namespace sono
