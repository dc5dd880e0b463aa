#pragma once

#include "sonoLayout.h"
#include "sonoSeriesPrior.h"

namespace sono
{
/** What is expected of a sweep before it is solved, in the order of a frame's unknowns and in the sweep's own axes. The
 *  advance along the sweep counts in mean steps. */
std::array<SeriesPrior, unknowns> PriorsOfHand(const Stacks & stacks, int sweep);

/** Which part of those priors is the drift; the advance has none to learn. */
constexpr std::size_t driftPart = 2;

/** The same for the errors of a clip's moves in the plane. */
std::array<SeriesPrior, 3> PriorsOfSpeckle(const Stacks & stacks, int sweep);
} // namespace sono
