#pragma once

#include "sonoJob.h"
#include "sonoSpeckleTrackingFilter.h"

namespace sono
{
/** Runs the filter with these curves, or with an assumed beam, and reports what it found. */
Sweep::Pointer TrackBySpeckle(Job & job, const Sweep * sweep, const FileOr<SpeckleCurves> & curves,
                              SpeckleTrackingOptions options);
} // namespace sono
