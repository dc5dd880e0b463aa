#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Finds the fan of a convex or phased probe, on a ground of any one grey and among text and marks, from frames spread
 *  over the sweep. The fan must open downwards. Nothing if the image area has no two sides that do. */
std::optional<Fan> FindFan(const Sweep & sweep);

/** Throws instead of finding nothing. */
Fan DetectFan(const Sweep & sweep);
} // namespace sono
