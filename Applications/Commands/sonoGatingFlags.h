#pragma once

#include "sonoArguments.h"
#include "sonoPrepareSweep.h"

namespace sono
{
FlagGroup GatingFlags(bool withPhases = false);
Flag LeadFlag();

/** Nothing unless a moment to gate at is given. */
std::optional<GateOptions> ReadGatingFlags(const Arguments & arguments);
} // namespace sono
