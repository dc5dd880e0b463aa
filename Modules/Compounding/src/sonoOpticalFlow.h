#pragma once

#include "sonoGeometry.h"
#include "sonoPlane.h"

namespace sono
{
/** How the structures of one frame move to those of the next, beyond `start`, in pixels. It is given at each pixel
 * midway: the first frame half of all the motion behind it shows what the second shows half of it ahead. Where the
 * frames differ in a way that no motion explains, as speckle does, it stays small. */
std::array<Plane, 2> FindFlow(const Plane & first, const Plane & second,
                              const std::function<Vector2(const Vector2 &)> & start, double pixelMm, double gapMm);
} // namespace sono
