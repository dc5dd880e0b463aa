#pragma once

#include "sonoMesh.h"
#include "sonoVesselModel.h"
#include "sonoVolume.h"

namespace sono
{
struct VesselSurface
{
  Mesh mesh;
  std::vector<float> plaqueMm = {}; // its thickness at each point, across the vessel
  std::vector<int> caps = {}; // for each triangle 0, or that of an end: 1 proximal, 2 ICA or the only distal one, 3 ECA
};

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
