#pragma once

#include "sonoRun.h"
#include "sonoVesselMeasures.h"

namespace sono
{
/** What measurements.json holds. */
Json DescribeMeasures(const VesselModel & model, const VesselMeasures & measures, double boundaryErrorMm);
Json DescribeSection(const SectionMeasures & section);

/** The surfaces, the label volume, the centrelines and the profile. */
void WriteVesselFiles(const VesselModel & model, const VesselSurfaces & surfaces, const VesselMeasures & measures,
                      const Path & folder);
} // namespace sono
