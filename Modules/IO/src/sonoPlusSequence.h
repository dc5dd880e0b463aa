#pragma once

#include "sonoFiles.h"
#include "sonoParallel.h"
#include "sonoPlusFields.h"
#include "sonoSweep.h"

namespace sono
{
Sweep::Pointer ReadPlusSequence(const Path & path);
void WritePlusSequence(const Sweep & sweep, const Path & path, bool compress, const Progress & progress);
} // namespace sono
