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

/** How that grows with a middling correlation, for a square millimetre of skin. It serves before a fit has shown how
 * far apart lines err independently; on a leg that is 11 mm. */
constexpr double natsPerMm2 = layersOfLine / 2 / (11 * 11);

/** Of the logarithm of a length, about that of Pace. Measured on a leg and on simulated necks. */
constexpr double lengthDeviation = 0.22;
constexpr double lengthTails = 6; // degrees of freedom of Student's distribution

/** The width of tissue that a sweep stands for: no more than a share of what the frames' differences show, so that
 * stretching a sweep gains as little as gathering it. */
inline double CoveredMm(const Stacks & stacks, int sweep, double lengthMm, double shareOfSteps)
{
  return std::min(lengthMm, shareOfSteps * stacks.paces[sweep].medianStepsMm);
}

/** In standard deviations. */
inline double LengthResidual(const Stacks & stacks, int sweep, double lengthMm)
{
  return std::log(std::max(std::abs(lengthMm) / stacks.paces[sweep].lengthMm, 1e-3)) / lengthDeviation;
}

inline double LengthCost(const Stacks & stacks, int sweep, double lengthMm)
{
  return (lengthTails + 1) / 2 * std::log1p(std::pow(LengthResidual(stacks, sweep, lengthMm), 2) / lengthTails);
}
} // namespace sono
