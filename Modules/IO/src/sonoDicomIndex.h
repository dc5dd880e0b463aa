#pragma once

#include "sonoDicomSweeps.h"

namespace sono
{
/** By its name, DICOMDIR, in any letter case. */
bool IsDicomIndex(const Path & path);

/** The images that a DICOMDIR lists, with a warning of those that are missing or cannot be read. Throws if all are. */
FilesOfSweep ReadIndexedImages(const Path & index);
} // namespace sono
