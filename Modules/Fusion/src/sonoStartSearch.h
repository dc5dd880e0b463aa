#pragma once

#include "sonoLayout.h"

namespace sono
{
/** The most promising ways of laying the sweeps across each other, best first. They differ from each other, and include
 *  all four pairs of directions, so that the winner has rivals to be judged against. */
std::vector<Layout> GuessLayouts(const Stacks & stacks);
} // namespace sono
