#pragma once

#include "sonoLayout.h"

/** Steps between frames that a hand seldom makes, but that a fit does where the images say little. Along a plain tube,
 *  frames gather at the one place that fits best. Frames that graze a slanting vessel slide along it and out of view.
 */
namespace sono
{
/** The layout with gathered frames spread out, and with jumps to the side closed. Nothing if it has neither. */
std::optional<Layout> WithoutOddSteps(const Stacks & stacks, Layout layout);

/** The negative log-probability of a layout's steps, forwards and to the side, for a usual hand. */
double CostOfSteps(const Stacks & stacks, const Layout & layout);
} // namespace sono
