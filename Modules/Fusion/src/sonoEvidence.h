#pragma once

#include "sonoContest.h"
#include "sonoPosingMethods.h"

namespace sono
{
/** Refits without each third of the crossings in turn, and measures that third. Near lines repeat each other, so they
 *  are left out together. */
Evidence CrossValidate(const JointSolver & solver, const Stacks & stacks, const Crossings & middle);

/** Sets the lead of the first contender. A symmetric object fits as well with a sweep reversed, and gives the same
 * volume, so such a rival only makes the direction unsure. */
void WeighRivals(std::span<const Contender> contenders, const Stacks & stacks, Solution & solution);
} // namespace sono
