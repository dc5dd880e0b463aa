#pragma once

#include "sonoVesselMeasures.h"

/** How the errors of contours become the intervals of measures. */
namespace sono
{
/** Thinner plaque adds nothing to its length and surface. It is twice the error of a traced boundary. */
constexpr double thinnestCountedMm = 0.2;
/** 95 % of a normal distribution lie within this many standard deviations of its mean. */
constexpr double deviationsOf95 = 1.96;

/** The error of a section's radius, from the uncertainty that its contours state. A small one is that of an edge, and
 * partly averages out around the contour and between frames. A large one is a choice between readings, and does not.
 * The shares were fitted on 64 varied necks. */
double ErrorOfRadiusMm(double uncertaintyMm);

/** A found plaque that is no thicker than intima and media may be just those. */
bool MayBeWallLayers(const SectionMeasures & section);

Estimate WithSpread(double value, double sigma, double most = 100);

/** The worst of some sections, each with the interval of its own stenosis. A section that is less narrowed but poorly
 * seen may be the worst in truth, so each end of the interval is the highest of all. */
Estimate WorstOf(const VesselModel & model, std::span<const SectionMeasures> sections,
                 const std::function<Estimate(const SectionMeasures &)> & estimateOf);

/** Of a section's lumen against a reference diameter, whose radius has its own error. */
Estimate StenosisIn(const VesselModel & model, const SectionMeasures & section, double percent, double referenceMm,
                    double referenceErrorMm, double errorMm);

/** Along plaque, both contours may err all the way. Elsewhere they are one, and only what makes the lumen less certain
 * than the wall could be plaque. */
double StatedPlaqueErrorMm3(std::span<const SectionMeasures> profile);
} // namespace sono
