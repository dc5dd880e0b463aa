#pragma once

#include "sonoContour.h"
#include "sonoSweep.h"

namespace sono
{
/** The plaque's grey-scale median, on the scale on which blood is 0 and the adventitia 190 (Elatrozy et al., Int.
 * Angiol. 17, 1998). Nothing without plaque of 1 mm between a wall and a lumen contour, or without a bright wall. */
std::optional<double> PlaqueGreyMedian(const Sweep & sweep, std::span<const Contour> contours);
} // namespace sono
