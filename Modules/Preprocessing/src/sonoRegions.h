#pragma once

#include "sonoPixelMask.h"

namespace sono
{
/** Keeps the pixels at which more than half of the square within `radius` is set: specks, thin lines and pinholes go.
 */
PixelWeights Majority(const PixelWeights & set, int radius);

/** The largest set of pixels that are joined by their sides. */
PixelWeights LargestRegion(const PixelWeights & set);
} // namespace sono
