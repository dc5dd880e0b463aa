#pragma once

#include "sonoVesselSlices.h"

/** What the contours of one branch leave open. The slices are in order along it. */
namespace sono
{
/** Of the wall and the lumen. */
Vector2 RadiiOf(const VesselSlice & slice);
std::span<const VesselSlice> SlicesNear(const std::vector<VesselSlice> & slices, double positionMm, double reachMm);

/** Of the lumen's radius from one contour to the next. */
double ScatterOf(const std::vector<VesselSlice> & slices);

/** Compares each found contour with those close by, since an artery is continuous and speckle is not. One that stands
 * out loses weight, and all become as uncertain as they disagree. */
void WeighByNeighbours(std::vector<VesselSlice> & slices);

/** Of the wall and the lumen, at a place between the slices. It grows in a gap between found contours. */
Vector2 UncertaintiesAt(const std::vector<VesselSlice> & slices, double positionMm);

/** Sets what the branch says of a lumen that is too narrow to be seen, and of flow, and warns of it. */
void JudgeNarrowestPlace(const std::vector<VesselSlice> & slices, VesselBranch & branch,
                         std::vector<std::string> & warnings);
} // namespace sono
