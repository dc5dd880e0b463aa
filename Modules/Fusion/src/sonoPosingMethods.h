#pragma once

#include "sonoLineEquations.h"
#include "sonoOrthogonalPosingFilter.h"

namespace sono
{
/** What a solution is judged by: the things that it was not fitted to. */
struct Evidence
{
  double likeness = 0; // of crossings that were left out of the fit

  /** The log-likelihood by which it beats the best solution that places the frames elsewhere. */
  double lead = INFINITY;

  std::array<double, 2> lengthUncertainties = {}; // as shares
};

struct Solution
{
  Layout layout;
  std::vector<std::optional<double>> uncertaintyMm = {}; // for each frame, or none
  std::vector<double> edgeDoubtsMm = {};                 // the part of that which comes from a false match at the edge

  /** Whether the object is so symmetric that the images hardly prefer a sweep's direction to the opposite one. */
  std::array<bool, 2> directionUnsure = {};

  CrossingAngle angle = {};
  CrossingNoise noise = {};
  std::optional<Evidence> evidence = std::nullopt;
};

Solution SolveJointly(const Stacks & stacks, const Crossings & middle, const Crossings & finest,
                      std::optional<double> angleDeg, const Progress & progress);
Solution SolveSequentially(const std::array<const Sweep *, 2> & sweeps, const Stacks & stacks,
                           const Progress & progress);

/** What is assumed before the sweeps are compared: the transversal one spans the longitudinal frames, and the
 * longitudinal one spans the vessel as the transversal frames show it. */
std::array<Vector2, 2> AssumedEnds(const Stacks & stacks, const Layout & inPlane,
                                   const std::array<bool, 2> & backwards);
} // namespace sono
