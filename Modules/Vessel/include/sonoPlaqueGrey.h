#pragma once

#include "sonoContour.h"
#include "sonoSweep.h"

namespace sono
{
/** The plaque's grey-scale median, on the usual scale on which blood is 0 and the adventitia 190 (Cardiovascular
 * Ultrasound 4:8). Nothing without plaque of 1 mm between a wall and a lumen contour, or without a bright wall. */
std::optional<double> PlaqueGreyMedian(const Sweep & sweep, std::span<const Contour> contours);
} // namespace sono
