#pragma once

#include "sonoMesh.h"
#include "sonoVolume.h"

namespace sono
{
/** The closed surface around what is brighter than the level, after smoothing. It is made on at most 8 million voxels.
 */
Mesh SurfaceAbove(const Volume & volume, double level, double smoothingMm);
} // namespace sono
