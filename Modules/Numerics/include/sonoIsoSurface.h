#pragma once

#include "sonoMesh.h"
#include "sonoVolume.h"

namespace sono
{
/** The surface between the voxels below a level and the others, by marching tetrahedra. It is closed and oriented and
 * does not cross itself, if no voxel on the grid's border is below the level. `shareTo` may say where it cuts the way
 * from a point inside to one outside; by default the values are interpolated. */
Mesh IsoSurface(const Volume & field, float level,
                const std::function<double(const Vector3 &, const Vector3 &)> & shareTo = {});
} // namespace sono
