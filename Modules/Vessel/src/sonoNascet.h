#pragma once

#include "sonoVesselMeasures.h"

namespace sono
{
/** The stenosis as in the NASCET trial: the ICA's narrowest diameter against its healthy diameter further on. Needs the
 * measures' profile, and sets either `nascet` with its two diameters, or `whyNoNascet`. */
void MeasureNascet(const VesselModel & model, double errorMm, VesselMeasures & measures);
} // namespace sono
