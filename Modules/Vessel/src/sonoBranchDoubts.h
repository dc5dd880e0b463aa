#pragma once

#include "sonoVesselSlices.h"

/** The uncertainty of one branch's contours. The slices are in order along it. */
namespace sono
{
/** Of the circles with the areas of the wall and the lumen. If one is missing, the other stands in. */
Vector2 RadiiOf(const VesselSlice & slice);
std::span<const VesselSlice> SlicesNear(const std::vector<VesselSlice> & slices, double positionMm, double reachMm);

/** The standard deviation of the lumen's radius from one contour to the next. */
double ScatterOf(const std::vector<VesselSlice> & slices);

/** Compares each found contour with those close by, since an artery is continuous and speckle is not. One that stands
 * out loses weight, and all become as uncertain as they disagree. */
void WeighByNeighbours(std::vector<VesselSlice> & slices);

/** Of the wall and the lumen, at a place between the slices. It grows in a gap between found contours. */
Vector2 UncertaintiesAt(const std::vector<VesselSlice> & slices, double positionMm);

/** Sets the branch's `mayBeNarrower`, `doubtfulFrames` and `flowsToItsEnd`, and warns of a stenosis that is not seen.
 */
void JudgeNarrowestPlace(const std::vector<VesselSlice> & slices, VesselBranch & branch,
                         std::vector<std::string> & warnings);
} // namespace sono
