#pragma once

#include "sonoPoseLog.h"
#include "sonoTracking.h"

namespace sono
{
/** A chain of the sweep's recorded and fixed transforms, at each frame. Throws if there is none. */
PoseTrack ChainedTrack(const Sweep & sweep, const TransformName & wanted);

/** The same at the tracker's own times, if the sweep has those. */
PoseTrack RecordedTrack(const Sweep & sweep, const TransformName & wanted);

/** The table's poses as they are, at each frame: by number, or by time with the options' latency and largest gap. */
PoseTrack AtFrames(const PoseTable & table, const Sweep & sweep, const PosingOptions & options);
} // namespace sono
