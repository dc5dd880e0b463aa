#pragma once

#include "sonoJob.h"
#include "sonoPullback.h"
#include "sonoPullbackFilters.h"

namespace sono
{
/** The path, and each frame's place on it. */
PullbackPosingOptions PlaceOnPath(Job & job, const PathOptions & options, const Sweep & sweep);
} // namespace sono
