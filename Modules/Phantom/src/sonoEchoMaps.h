#pragma once

#include "sonoBeamGrid.h"

namespace sono
{
/** What the scene does to sound at each sample of a frame, averaged over the thickness of the beam. */
struct EchoMaps
{
  Plane scattering; // amplitudes, 1 for white
  Plane reflection;
  Plane transmission; // there and back, with the scanner's gain for depth

  /** How far the pulse has moved the tissue, in the probe's plane, at every `stride`th line and sample. Empty at rest.
   */
  std::array<Plane, 2> displacementMm;
  int stride = 1;
};

EchoMaps MapEchoes(const Scene & scene, const Probe & probe, const BeamGrid & grid, const Exposure & exposure);

/** The gain for depth, as a factor of amplitude. A water bath needs none, and an operator would give it none. */
double Compensation(const Scene & scene, const Probe & probe, double depthMm);

inline double AmplitudeOf(double decibels)
{
  return std::pow(10, decibels / 20);
}
} // namespace sono
