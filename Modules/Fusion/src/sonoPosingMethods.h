#pragma once

#include "sonoCrossings.h"

namespace sono
{
struct Solution
{
  Layout layout;
  std::vector<std::optional<double>> uncertaintyMm = {}; // for each frame, or none

  /** Whether the images hardly prefer a sweep's direction to the opposite one. */
  std::array<bool, 2> directionUnsure = {};
};

Solution SolveJointly(const Stacks & stacks, const Crossings & finest, const Progress & progress);
Solution SolveSequentially(const std::array<const Sweep *, 2> & sweeps, const Stacks & stacks,
                           const Progress & progress);

/** What is assumed before the sweeps are compared: the transversal one spans the longitudinal frames, and the
 * longitudinal one spans the vessel as the transversal frames show it. */
std::array<Vector2, 2> AssumedEnds(const Stacks & stacks, const Layout & inPlane,
                                   const std::array<bool, 2> & backwards);
} // namespace sono
