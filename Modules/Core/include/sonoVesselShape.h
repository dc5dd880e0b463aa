#pragma once

#include "sonoContour.h"
#include "sonoMesh.h"

namespace sono
{
/** Of one section across a vessel. Each is defined in Documentation/vessels.md. Stenoses are percentages. */
struct SectionMeasures
{
  Artery artery;
  double positionMm;
  Vector3 wallCentre;
  Vector3 lumenCentre;
  double wallAreaMm2;
  double lumenAreaMm2;
  double wallDiameterMm;
  double lumenDiameterMm;
  double lumenLeastDiameterMm;
  double lumenMeanDiameterMm;
  double plaqueThicknessMm;
  double areaStenosis;
  double diameterStenosis;
  double leastDiameterStenosis;
  double meanDiameterStenosis;
  double wallUncertaintyMm = 0; // of the radii
  double lumenUncertaintyMm = 0;
};

/** What a triangle of a surface closes. The files store these numbers. */
constexpr int noCap = 0;
constexpr int proximalCap = 1;
constexpr int distalCap = 2; // of the ICA, or of a vessel with no fork
constexpr int externalCap = 3;

/** Of the wall or the lumen. */
struct VesselSurface
{
  Mesh mesh;
  std::vector<float> plaqueMm = {}; // its thickness at each point, across the vessel
  std::vector<int> caps = {};       // for each triangle
};

/** One branch's, with the radii at each point. */
struct Centreline
{
  Artery artery;
  std::vector<Vector3> points = {};
  std::vector<float> wallRadiiMm = {};
  std::vector<float> lumenRadiiMm = {};
};

/** Where a plane cuts a boundary, in the world. */
struct SectionOutline
{
  Artery artery;
  Boundary boundary;
  std::vector<Vector3> points = {};
};
} // namespace sono
