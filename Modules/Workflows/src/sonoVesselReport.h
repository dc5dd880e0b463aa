#pragma once

#include "sonoJob.h"
#include "sonoVesselMeasures.h"

namespace sono
{
void AddVesselToReport(HtmlReport & report, const Sweep & sweep, std::span<const Contour> contours,
                       const VesselModel & model, const VesselSurfaces & surfaces, const VesselMeasures & measures,
                       const Json & described);
} // namespace sono
