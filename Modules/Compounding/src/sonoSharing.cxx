#include "sonoSharing.h"

#include <numbers>

namespace sono
{
namespace
{
/** About how much a low correlation varies from one pair of frames to the next, by chance and with the tissue. */
constexpr double correlationError = 0.05;

/** Keeps a correlation above 0 and below 1, so that its logarithm can be scaled. One that is too small to be measured
 *  may still be twice its error over half the gap, and so the square of that over the whole. */
PerBand Measurable(const PerBand & correlation)
{
  const double least = std::pow(2 * correlationError, 2);
  constexpr double most = 1 - 1e-6;
  return correlation.max(least).min(most);
}

/** The weights of the frames on one side of a gap, from the nearest on, in what is read from the volume in its middle.
 *  A voxel is a mean over its thickness and is read linearly, which makes a quadratic B-spline. */
std::vector<double> WeightsOfFrames(double gapVoxels)
{
  constexpr double reachVoxels = 1.5; // of that spline
  constexpr int parts = 24;           // of the midpoint rule: two for each of the densest gaps
  std::vector<double> weights(std::lround(reachVoxels / gapVoxels) + 1);
  for (int part = 0; part < parts; ++part)
  {
    const double at = (part + 0.5) / parts * reachVoxels;
    const double spline = at < 0.5 ? 0.75 - at * at : (reachVoxels - at) * (reachVoxels - at) / 2;
    const double frame = std::max(0.0, at / gapVoxels - 0.5);
    const auto nearer = static_cast<std::size_t>(frame);
    const double further = frame - static_cast<double>(nearer);
    weights[nearer] += spline * (1 - further) * reachVoxels / parts;
    weights[std::min(nearer + 1, weights.size() - 1)] += spline * further * reachVoxels / parts;
  }
  return weights;
}
} // namespace

PerBand SmoothnessOf(const PerBand & overOne, const PerBand & overTwo)
{
  const PerBand one = Measurable(overOne);
  const PerBand two = Measurable(overTwo);
  // log(two) / log(one) is 2 to the power of the smoothness.
  const PerBand measured = ((two.log() / one.log()).log() / std::numbers::ln2).max(0).min(2);

  // A correlation r has the error (1 - r^2) correlationError. The prior is an even spread from 0 to 2.
  const auto varianceFrom = [](const PerBand & r) -> PerBand
  { return (correlationError * (1 - r.square()) / (r * r.log() * std::numbers::ln2)).square(); };
  constexpr double priorVariance = 1.0 / 3;
  return 1 + (measured - 1) * priorVariance / (priorVariance + varianceFrom(one) + varianceFrom(two));
}

PerBand GainsInGap(const Sharing & sharing, double gapMm, double voxelMm)
{
  // One and two gaps say little about dozens, so denser frames are taken as this dense.
  constexpr double mostGapsInVoxel = 8;
  const double leastGapMm = voxelMm / mostGapsInVoxel;
  gapMm = std::max(gapMm, leastGapMm);
  const auto weights = WeightsOfFrames(gapMm / voxelMm);

  // The correlation over any number of these gaps, by the model of Sharing.
  const auto toSmoothness = [&](double ratio) -> PerBand { return (sharing.smoothness * std::log(ratio)).exp(); };
  const double measuredGapMm = std::max(sharing.gapMm, leastGapMm);
  const PerBand logOverGap = Measurable(sharing.correlation).log() * toSmoothness(gapMm / measuredGapMm);
  const auto over = [&](double gaps) -> PerBand { return (logOverGap * toSmoothness(gaps)).exp(); };
  std::vector<PerBand> overWhole{ PerBand::Ones() };
  while (overWhole.size() < 2 * weights.size())
  {
    overWhole.push_back(over(static_cast<double>(overWhole.size())));
  }

  // The covariance of the weighted frames with the new one, over their variance. Both sides of the gap are alike.
  PerBand covariance = PerBand::Zero();
  PerBand variance = PerBand::Zero();
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    covariance += weights[i] * over(static_cast<double>(i) + 0.5);
    for (std::size_t j = 0; j < weights.size(); ++j)
    {
      variance += weights[i] * weights[j] * (overWhole[std::max(i, j) - std::min(i, j)] + overWhole[i + j + 1]);
    }
  }
  return covariance / variance;
}

PerBand Unblurring(double variance)
{
  // The first band is what a blur with a variance of 1/2 takes.
  return PerBand::Ones() + 2 * variance * Eigen::Vector<double, detailBands>::UnitX().array();
}

PerBand Shaking(double variance)
{
  // The first band's waves turn by about a quarter from pixel to pixel, and those of each next band by half as much.
  const PerBand waveNumber = std::numbers::pi / 2 * Eigen::pow(0.5, PerBand::LinSpaced(0, detailBands - 1));
  return (1 + waveNumber.square() * variance / 2).inverse();
}
} // namespace sono
