#pragma once

#include "sonoVesselSlices.h"

namespace sono
{
/** Plaque that looks like the tissue around has no outer border, and a found wall then follows the lumen inwards. An
 * artery has no such waist. So the wall is widened to what it is on both sides, and becomes as uncertain as it moved.
 * The slices are in order along the branch. Returns the frames in which it moved far. */
std::vector<std::size_t> FillWallWaists(std::vector<VesselSlice> & slices);
} // namespace sono
