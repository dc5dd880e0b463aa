#pragma once

#include "sonoHtmlReport.h"
#include "sonoVesselMeasures.h"

namespace sono
{
/** From the fork, so that the common artery's are negative; of a single vessel, from its start. */
double PlaceAlongMm(std::span<const SectionMeasures> profile, const SectionMeasures & section);

/** One measure of the sections over those places, with a line for each branch. */
Plot ProfilePlot(std::string title, std::string unit, std::span<const SectionMeasures> profile,
                 double SectionMeasures::*value);
} // namespace sono
