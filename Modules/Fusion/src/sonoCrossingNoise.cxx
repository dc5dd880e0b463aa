#include "sonoCrossingNoise.h"

#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Errors that correlate by r from line to line take (1 + r) / (1 - r) lines for one independent measurement. */
double LinesPerMeasurement(std::span<const LineResiduals> lines, std::size_t perFrame, int sweep)
{
  const std::size_t apart = sweep == transversal ? perFrame : 1;
  double product = 0;
  double power = 1e-9;
  for (std::size_t line = apart; line < lines.size(); ++line)
  {
    const Eigen::ArrayXf & one = lines[line - apart].errors;
    const Eigen::ArrayXf & other = lines[line].errors;
    const bool areNeighbours = sweep == transversal || line % perFrame > 0;
    if (areNeighbours && one.size() > 0 && other.size() > 0)
    {
      product += (one * other).sum();
      power += (one.square() + other.square()).sum() / 2;
    }
  }
  constexpr double mostCorrelation = 0.95; // keeps the quotient finite
  const double correlation = std::clamp(product / power, 0.0, mostCorrelation);
  const std::size_t frames = sweep == transversal ? lines.size() / perFrame : perFrame;
  return std::min((1 + correlation) / (1 - correlation), static_cast<double>(frames) / 2);
}

/** A grey with few samples keeps near the mean of all. */
CrossingNoise::ByGrey NoiseOfSamples(const CrossingNoise::ByGrey & squares, const CrossingNoise::ByGrey & weights)
{
  constexpr float robustToNormal = 1.25F; // Cauchy's weights take this much off a normal spread
  // A share of the grey range. Even noiseless frames differ, since they are smoothed across different directions.
  constexpr float leastNoise = 0.03F;
  constexpr float pooledShare = 0.03F; // of all samples, added to each bin. It matters only in a nearly empty one
  const CrossingNoise::ByGrey variances =
    (squares + pooledShare * squares.sum()) / (weights + pooledShare * weights.sum() + 1e-12F);
  return (robustToNormal * variances.sqrt()).max(leastNoise);
}
} // namespace

CrossingNoise LearnNoise(std::span<const LineResiduals> lines, std::size_t perFrame, const Vector2 & stepsMm,
                         const CrossingNoise & before)
{
  LineResiduals sums;
  LineResiduals::Slack slackSquares = LineResiduals::Slack::Zero();
  std::vector<double> offsets;
  for (const LineResiduals & line : lines)
  {
    if (line.errors.size() > 0)
    {
      sums.squares += line.squares;
      sums.weights += line.weights;
      sums.slack += line.slack;
      sums.decided += line.decided;
      sums.driftPerMm += line.driftPerMm;
      slackSquares += line.slack.square();
      offsets.push_back(line.meanDifference);
    }
  }
  if (offsets.empty())
  {
    return before;
  }
  // MacKay's (1992) estimate of a prior's variance: the sum of squares over the number of well-determined parameters.
  const auto slackOf = [&](const std::vector<int> & which)
  { return std::sqrt(slackSquares(which).sum() / (sums.decided(which).sum() + 1e-9)); };
  // Logarithms of contrast. The bounds keep a wrong start from explaining its misfit by the gain.
  constexpr double mostGain = 1;
  constexpr double leastGainSlack = 0.02;
  constexpr double mostGainSlack = 0.2;
  using enum LineResiduals::SlackPart;
  const double meanGainError = sums.slack[Gain] / (sums.decided[Gain] + 1);
  const ErrorSummary ofOffsets = Summarise(offsets);
  return { .samples = NoiseOfSamples(sums.squares, sums.weights),
           .gain = std::clamp(before.gain + meanGainError, -mostGain, mostGain),
           .offset = before.offset + ofOffsets.mean,
           .slackAsideMm = slackOf({ ShiftX, ShiftZ }),
           .slackDownMm = slackOf({ ShiftDown, Squeeze }),
           .gainSlack = std::clamp(slackOf({ Gain }), leastGainSlack, mostGainSlack),
           .offsetSlack = ofOffsets.rms,
           .driftPerMm = std::max(0.0, sums.driftPerMm) / static_cast<double>(offsets.size()),
           .independentMm = { stepsMm[transversal] * LinesPerMeasurement(lines, perFrame, transversal),
                              stepsMm[longitudinal] * LinesPerMeasurement(lines, perFrame, longitudinal) } };
}
} // namespace sono
