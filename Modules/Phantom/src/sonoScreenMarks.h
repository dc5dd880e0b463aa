#pragma once

#include "sonoPlane.h"
#include "sonoRandom.h"

namespace sono
{
/** Draws two calipers with a dotted line between them, and the outline of a Doppler box, in white. */
void DrawScreenMarks(Plane & picture, Random & random);
} // namespace sono
