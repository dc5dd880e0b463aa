#pragma once

#include "sonoJob.h"
#include "sonoMeasureVessel.h"
#include "sonoVesselMeasures.h"

namespace sono
{
/** The figures of measurements.json. */
Json DescribeMeasures(const VesselModel & model, const VesselMeasures & measures, double boundaryErrorMm);

std::vector<Centreline> CentrelinesWithRadii(const VesselModel & model, const VesselMeasures & measures,
                                             Boundary boundary);

/** The measures and the outlines of the sections in that plane. Throws if there are none. */
std::pair<Json, std::vector<SectionOutline>> Resliced(const VesselModel & model, const VesselOptions::Reslice & plane);
} // namespace sono
