#pragma once

#include "sonoFiles.h"
#include "sonoParallel.h"
#include "sonoSweep.h"

namespace sono
{
/** A folder's pictures in natural order, or one picture. Other files in the folder are passed over. */
Sweep::Pointer ReadPictureSequence(const Path & path);

/** IMG2 before IMG10, and in any letter case. */
bool NaturallyBefore(std::string_view a, std::string_view b);
} // namespace sono
