#pragma once

#include "sonoCommand.h"
#include "sonoSweep.h"

namespace sono
{
Flag CatheterFlag();

/** The sweep with the catheter of --catheter recorded in it, if that is given. */
Sweep::Pointer WithCatheter(const Arguments & arguments, const Sweep & sweep);
} // namespace sono
