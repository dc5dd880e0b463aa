#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Gives a sweep the frames that a probe without pressure would have shown, with their greys mapped by a factor and an
 *  offset. There is a squeeze for each frame, as in Placement. */
void ShowAtRest(Sweep & sweep, std::vector<double> squeezesMm, const Vector2 & greyMap, double rowMm, double scale);
} // namespace sono
