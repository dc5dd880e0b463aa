#pragma once

#include "sonoVesselShape.h"

namespace sono
{
/** Where a cap was cut off. */
struct CutEnd
{
  int cap;              // as VesselSurface numbers them
  Vector3 outwards;     // the cap's normal
  double setbackMm;     // of the cut, behind the cap
  std::vector<int> rim; // its points, anticlockwise as seen from outside
};

struct OpenLumen
{
  Mesh mesh; // some of its points are in no triangle
  std::vector<CutEnd> ends = {};
};

/** Cuts each cap off, together with the bevel that its rim has from the voxels. Throws unless each cut is one loop. */
OpenLumen CutOffCaps(const VesselSurface & lumen);
} // namespace sono
