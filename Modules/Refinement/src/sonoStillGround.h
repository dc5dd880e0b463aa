#pragma once

#include "sonoPlane.h"

namespace sono
{
/** Makes NaN of the ground around a fan or an image that nobody masked. Its outline moves with the probe, and is the
 *  strongest edge in the frames. */
void BlankStillGround(std::vector<Plane> & frames);
} // namespace sono
