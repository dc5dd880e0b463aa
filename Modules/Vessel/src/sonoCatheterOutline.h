#pragma once

#include "sonoCatheterRays.h"

namespace sono::intravascular
{
/** What each ray shows of a border. */
struct Sightings
{
  Signal radiiMm;
  Signal clarity;                           // from 0, where the border is hidden, to 1
  Signal spreadMm;                          // the standard deviation of a clear one
  Signal borrowed = Signal::Zero(rayCount); // clarity that other images lend; it shapes a curve, and adds no confidence
};

/** A border in one image. */
struct Outline
{
  Signal radiiMm; // from the catheter, along each ray
  double confidence = 0;
  double uncertaintyMm = 0;

  /** Of the circle with its area. */
  double MeanRadiusMm() const;
};

/** In millimetres from the catheter. */
Polygon CornersAt(const Signal & radiiMm);

/** The share of a border's length that falls to each ray. */
Signal LengthSharesOf(const Signal & radiiMm);

/** The likeliest smooth curve about its own centre, which stays round where the border is hidden. `roughness` is the
 * usual amplitude of its oval, as a share of its radius. The confidence is the share of its length that is seen to lie
 * on it, and the uncertainty is what the sightings leave open of its mean radius. It keeps outside `leastMm`. */
Outline FitOutline(const Sightings & sightings, double roughness, const Signal & leastMm);
} // namespace sono::intravascular
