#pragma once

#include "sonoVesselSlices.h"

namespace sono
{
/** Between the model's rings: well under the thickness of the beam, so that it adds no blur. */
constexpr double stationStepMm = 0.25;

/** Realigns the slices, matches their vertices and fits the longitudinal splines. The slices run distal, and have a
 * wall in at least three. */
VesselBranch FitBranch(Artery artery, std::vector<VesselSlice> slices, const VesselSmoothing & smoothing,
                       std::vector<std::string> & warnings);

/** The plane that a ring lies in, at its centroid. The ring runs anticlockwise in it. */
Pose PlaneOf(const Ring & ring);
Polygon InPlane(const Ring & ring, const Pose & planeToWorld);

std::vector<VesselSection> MarchSections(const VesselBranch & branch);
} // namespace sono
