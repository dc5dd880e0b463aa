#pragma once

#include "sonoPullbackFilters.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup PathFlags();

/** The path, and each frame's place on it. */
PullbackOptions ReadPathFlags(Run & run, const Sweep & sweep);
} // namespace sono
