#pragma once

#include "sonoStacks.h"

/** What a match is worth. If each crossing counted once, a sweep would do best by gathering all its frames at the line
 *  where the other matches best. So crossings count by the area of tissue that they stand for, and a sweep's length is
 *  held to what the differences between its frames say. */
namespace sono
{
/** A line of 30 mm shows about this many layers. */
constexpr double layersOfLine = 60;

/** The log-likelihood that a line is a true crossing, -log(1 - r^2) / 2 for each layer, from Fisher's transform of r.
 */
inline double NatsOfLine(double score)
{
  return layersOfLine * std::copysign(std::log(std::cosh(score)), score);
}

/** How far apart lines err independently, on a living leg. It serves until a fit has measured that. */
constexpr double independentOnLegMm = 11;

/** The slope of NatsOfLine at a correlation of 1/2, for a square millimetre of skin. */
constexpr double natsPerMm2 = layersOfLine / 2 / (independentOnLegMm * independentOnLegMm);

/** The standard deviation of the logarithm of a sweep's true length over that of its Pace. Measured on a leg and on
 *  simulated necks. */
constexpr double lengthDeviation = 0.22;
constexpr double lengthTails = 6; // degrees of freedom of Student's distribution

/** In standard deviations. */
inline double LengthResidual(const Stacks & stacks, int sweep, double lengthMm)
{
  constexpr double leastRatio = 1e-3; // keeps the logarithm finite
  const double ratio = std::abs(lengthMm) / stacks.paces[sweep].lengthMm;
  return std::log(std::max(ratio, leastRatio)) / lengthDeviation;
}

/** The negative log-likelihood of a residual by Student's distribution, with `tails` degrees of freedom. */
inline double StudentCost(double residual, double tails)
{
  return (tails + 1) / 2 * std::log1p(residual * residual / tails);
}

inline double LengthCost(const Stacks & stacks, int sweep, double lengthMm)
{
  return StudentCost(LengthResidual(stacks, sweep, lengthMm), lengthTails);
}
} // namespace sono
