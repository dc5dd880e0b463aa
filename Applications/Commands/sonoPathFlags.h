#pragma once

#include "sonoArguments.h"
#include "sonoPullback.h"

namespace sono
{
FlagGroup PathFlags();
PathOptions ReadPathFlags(const Arguments & arguments);
} // namespace sono
