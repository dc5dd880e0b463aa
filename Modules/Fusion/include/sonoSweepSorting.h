#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Tells the transversal frames of a mixed folder from the longitudinal ones, and returns the two sweeps in that order.
 *  It takes either one sweep with both kinds, which may alternate as long as each kind is in order, or two whose kinds
 *  are unknown. Frames keep their numbers, and those of the other kind are marked. Throws if the kinds do not stand
 * apart. */
std::array<Sweep::Pointer, 2> SortIntoSweeps(std::span<const Sweep::Pointer> mixed);
} // namespace sono
