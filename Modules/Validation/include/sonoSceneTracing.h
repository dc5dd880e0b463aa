#pragma once

#include "sonoContour.h"
#include "sonoRandom.h"
#include "sonoScene.h"
#include "sonoSweep.h"

namespace sono
{
struct TracingErrors
{
  double pointMm = 0;  // standard deviations: of each point
  double offsetMm = 0; // and of how far outside all contours of the wall, and all of the lumen, are drawn
};

/** The contours that a tracer with these errors would draw where the sweep's frames cut the scene's centrelines. */
std::vector<Contour> TraceScene(const Scene & scene, const Sweep & sweep, const TracingErrors & errors,
                                Random & random);
} // namespace sono
