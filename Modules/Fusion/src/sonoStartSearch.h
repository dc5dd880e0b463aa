#pragma once

#include "sonoLayout.h"

namespace sono
{
/** Where the sweeps may start and end, for each of the four pairs of directions the best `perDirection` guesses.
 *
 *  If all frames are square, transversal frame i and longitudinal frame j share one column of pixels. A table of how
 * well any column of one matches any column of the other lets every pair of spans be tried. `inPlane` says how the
 * frames lie within their planes, and the guesses keep that. */
std::vector<Layout> GuessLayouts(const Stacks & stacks, const Layout & inPlane, std::size_t perDirection);
} // namespace sono
