#pragma once

#include "sonoFiles.h"
#include "sonoSweep.h"

namespace sono
{
/** By its extension: .mrb or .mrml. */
bool IsSlicerScene(const Path & path);

/** A sweep for each sequence of 2-D images, with the transforms that are played with it and the fixed ones. Their
 *  matrices are those that Slicer shows. */
std::vector<Sweep::Pointer> ReadSlicerScene(const Path & path);
} // namespace sono
