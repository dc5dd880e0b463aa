#pragma once

#include "sonoPlusConfiguration.h"
#include "sonoReconstruction.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup MethodFlags();
FlagGroup GridFlags();

/** Compounding and hole filling, as the flags above and the configuration ask for them. Flags come first. */
ReconstructionOptions ReadReconstructionFlags(Run & run, const PlusConfiguration & configuration);
} // namespace sono
