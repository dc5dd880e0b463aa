#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Several measures that grow as a lumen widens, each with a value for each of these frames: the shares of the image
 * that are darker than some greys, and how far the sharp edges of dark regions have moved apart. */
std::vector<std::vector<double>> LumenSizesOf(const Sweep & sweep, const std::vector<std::size_t> & frames,
                                              const Progress & progress);
} // namespace sono
