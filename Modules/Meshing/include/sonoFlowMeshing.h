#pragma once

#include "sonoParallel.h"
#include "sonoPartedMesh.h"
#include "sonoVesselShape.h"

namespace sono
{
struct FlowMeshSettings
{
  double edgeMm;
  double inletDiameters; // the lengths of the extensions, in diameters of their own end
  double outletDiameters;
};

/** An inlet or an outlet. */
struct FlowOpening
{
  std::string name;
  Vector3 centre;
  Vector3 outwards;
  double areaMm2;
  double extensionMm;
};

struct FlowMesh
{
  PartedMesh surface; // part 0 is the wall, and the openings follow in their order
  std::vector<FlowOpening> openings = {};
  double splayDeg = 0;       // by which each outlet's extension was turned away from the other
  double finestEdgeMm = 0;   // that was aimed at, in the narrowest place
  double deviationRmsMm = 0; // of the triangles' centres from the given surface
  double largestDeviationMm = 0;
};

/** A lumen as a flow solver needs it: closed, of nearly equilateral triangles, with straight extensions that end in
 *  flat caps. Of the profile it takes the lumen's centres and diameters: where the lumen is too narrow to be round with
 *  the chosen edge, triangles are finer. Throws if the lumen is interrupted, or if the result would cross itself. */
FlowMesh BuildFlowMesh(const VesselSurface & lumen, std::span<const SectionMeasures> profile,
                       const FlowMeshSettings & settings, const Progress & progress);
} // namespace sono
