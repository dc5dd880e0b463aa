#pragma once

#include "sonoRun.h"
#include "sonoSpeckleTrackingFilter.h"

namespace sono
{
/** Runs the filter with the curves of --speckle, or with an assumed beam, and reports what it found. */
Sweep::Pointer TrackBySpeckle(Run & run, const Sweep * sweep, SpeckleTrackingOptions options);
} // namespace sono
