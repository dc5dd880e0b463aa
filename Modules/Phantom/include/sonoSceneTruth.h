#pragma once

#include "sonoScanner.h"
#include "sonoVolume.h"

namespace sono
{
/** The scene's labels at the centres of the voxels. */
Volume::Pointer TrueLabels(const Scene & scene, const Grid & grid);

/** The grey that the probe shows for each material, on average: without speckle, beam, reflections or shadows. */
Volume::Pointer TrueVolume(const Scene & scene, const Probe & probe, const Grid & grid);

/** The closed surface of the part of a shape within a box. Its points lie on the shape; its edges are about `stepMm`.
 */
Mesh SurfaceOf(const Shape & shape, const Box & box, double stepMm);
} // namespace sono
