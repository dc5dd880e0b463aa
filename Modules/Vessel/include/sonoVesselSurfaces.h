#pragma once

#include "sonoVesselModel.h"
#include "sonoVesselShape.h"
#include "sonoVolume.h"

namespace sono
{
/** Closed and oriented, without self-intersection, and with flat ends across the vessel. The two are the same where
 * there is no plaque. */
struct VesselSurfaces
{
  VesselSurface wall;
  VesselSurface lumen;
  Volume::Pointer labels; // 1 in the lumen, 2 in plaque
};

/** By default, the triangles' size is 0.3 mm, or less if the lumen needs it. */
VesselSurfaces BuildVesselSurfaces(const VesselModel & model, std::optional<double> stepMm = std::nullopt);
} // namespace sono
