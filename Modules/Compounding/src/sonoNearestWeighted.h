#pragma once

#include "sonoPlane.h"

namespace sono
{
/** The offset of each pixel that has no weight, with that of about the nearest pixel that has. */
std::vector<std::pair<int, int>> NearestWeighted(const Plane & weights);
} // namespace sono
