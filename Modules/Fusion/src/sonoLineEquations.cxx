#include "sonoLineEquations.h"

#include <Eigen/LU>

namespace sono
{
namespace
{
using enum CrossingSample::Part;

constexpr int terms = unknowns + 1; // with the line's gain
using Terms = Eigen::Matrix<float, terms, 1>;

/** Neighbouring samples share their speckle through the smoothing, and this many go to one measurement. */
constexpr float redundancy = 2.5F;

/** A difference of this many standard deviations counts half. The tails are Cauchy's. */
constexpr float outlier = 3;

/** About the grey of tissue, as a share of the range. The gain turns about it, and so hardly changes the offset. */
constexpr float middleGrey = 0.35F;

/** The derivatives of the difference between the two greys. */
Terms TermsOf(const CrossingLine & line, double depthMm, const Eigen::Array4f & a, const Eigen::Array4f & b)
{
  // Let the first frame move against the second. The crossing then slides along the first's columns to stay in the
  // second's plane, and follows the motion within that plane. Along the line, both frames' slopes count half.
  const Vector3 slopeA = line.first.leftCols<2>() * Vector2(a[Across], a[Down]);
  const Vector3 slopeB = line.second.leftCols<2>() * Vector2(b[Across], b[Down]);
  const double perSlide = (a[Across] - slopeB.dot(line.first.col(0))) / line.squareness;
  const double alongLine = (slopeA - slopeB).dot(line.perDepth) / (2 * line.perDepth.squaredNorm());
  const Vector3 perShift = -slopeB - line.second.col(2) * perSlide - line.perDepth * alongLine;
  const Vector3 perTurn = (line.top + depthMm * line.perDepth).cross(perShift);
  const float perSqueeze = (a[Down] * a[ShareOfSqueeze] + b[Down] * b[ShareOfSqueeze]) / 2;
  const float perGain = (a[Grey] + b[Grey]) / 2;
  Terms all;
  all << perTurn.cast<float>(), perShift.cast<float>(), perSqueeze, perGain;
  return all;
}

/** The differences, less their local mean. Its weights fall exponentially to both sides, so it takes two passes. */
Eigen::ArrayXf AboutLocalMean(const Eigen::ArrayXf & differences, float keptPerSample)
{
  Eigen::Array2Xf sums(2, differences.size());
  Eigen::Array2f running = Eigen::Array2f::Zero();
  for (Eigen::Index i = 0; i < differences.size(); ++i)
  {
    running = keptPerSample * running + Eigen::Array2f(differences[i], 1);
    sums.col(i) = running;
  }
  running.setZero();
  for (Eigen::Index i = differences.size() - 1; i >= 0; --i)
  {
    sums.col(i) += keptPerSample * running;
    running = keptPerSample * running + Eigen::Array2f(differences[i], 1);
  }
  return differences - (sums.row(0) / sums.row(1)).transpose();
}

/** The variance of a random walk, from the slope of the differences' variogram between two lags. */
double DriftPerMm(const Eigen::ArrayXf & differences, float limit, double stepMm)
{
  constexpr int near = 4; // samples; far enough apart to share no speckle
  constexpr int far = 16; // far enough for a drift to show, and short enough for most lines
  const auto count = differences.size() - far;
  if (count < far)
  {
    return 0;
  }
  const auto change = [&](int lag)
  { return (differences.segment(lag, count) - differences.head(count)).square().min(limit * limit).mean(); };
  return (change(far) - change(near)) / ((far - near) * stepMm);
}

/** The equations of a line with its gain, before its slack is eliminated. */
struct WholeEquations
{
  Eigen::Matrix<float, terms, terms> curvature = Eigen::Matrix<float, terms, terms>::Zero();
  Terms slope = Terms::Zero();
};

/** The difference between the two views' brightness is a random walk along the line. A Kalman filter tracks it, and
 *  the normal equations are summed from its innovations, which are independent. */
class DriftFilter
{
public:
  DriftFilter(double offsetSlack, double driftPerSample)
    : m_Variance(static_cast<float>(offsetSlack * offsetSlack))
    , m_DriftPerSample(static_cast<float>(driftPerSample))
  {
  }

  void Add(const Terms & own, float difference, float variance, WholeEquations & sums)
  {
    const float weight = 1 / (m_Variance + variance);
    const Terms fresh = own - m_ForeseenTerms;
    const float surprise = difference - m_Foreseen;
    sums.curvature.noalias() += (weight * fresh) * fresh.transpose();
    sums.slope += weight * surprise * fresh;
    m_ForeseenTerms += m_Variance * weight * fresh;
    m_Foreseen += m_Variance * weight * surprise;
    m_Variance = m_Variance * weight * variance + m_DriftPerSample;
  }

private:
  Terms m_ForeseenTerms = Terms::Zero();
  float m_Foreseen = 0;
  float m_Variance;
  float m_DriftPerSample;
};

/** Eliminates the line's slack by the Schur complement. The slack's unknowns are the last of the terms. */
LineEquations WithoutSlack(const WholeEquations & sums, double weight, const LineResiduals::Slack & slack,
                           LineResiduals & residuals)
{
  constexpr int parts = LineResiduals::SlackParts;
  using SlackMatrix = Eigen::Matrix<double, parts, parts>;
  const Eigen::Matrix<double, terms, terms> curvature = weight * sums.curvature.cast<double>();
  const Eigen::Matrix<double, terms, 1> slope = weight * sums.slope.cast<double>();
  const LineResiduals::Slack stiffness = slack.square().inverse();
  const SlackMatrix covariance =
    (curvature.bottomRightCorner<parts, parts>() + SlackMatrix(stiffness.matrix().asDiagonal())).inverse();
  const Eigen::Matrix<double, unknowns, parts> coupling = curvature.topRightCorner<unknowns, parts>();
  const Eigen::Matrix<double, unknowns, parts> share = coupling.lazyProduct(covariance);
  residuals.slack = -covariance * slope.tail<parts>();
  residuals.decided = 1 - covariance.diagonal().array() * stiffness;
  return { curvature.topLeftCorner<unknowns, unknowns>() - share.lazyProduct(coupling.transpose()),
           slope.head<unknowns>() - share * slope.tail<parts>() };
}

/** Takes the two sweeps' gain out of the samples, half from each, and returns their differences less the offset. */
Eigen::ArrayXf LevelSamples(std::span<CrossingSample> samples, const CrossingNoise & noise)
{
  const auto gain = static_cast<float>(std::exp(noise.gain / 2));
  const Eigen::Array4f firstGain(gain, gain, gain, 1);
  const Eigen::Array4f middle(middleGrey, 0, 0, 0);
  Eigen::ArrayXf differences(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    samples[i].first = (samples[i].first - middle) * firstGain;
    samples[i].second = (samples[i].second - middle) / firstGain;
    differences[i] = samples[i].first[Grey] - samples[i].second[Grey] - static_cast<float>(noise.offset);
  }
  return differences;
}
} // namespace

LineEquations LineariseLine(const Crossings & crossings, const PlacedPlane & first, const PlacedPlane & second,
                            const CrossingNoise & noise, LineResiduals & residuals)
{
  const CrossingLine line(first.place, second.place);
  thread_local std::vector<CrossingSample> samples;
  crossings.Sample(line, first, second, samples);
  constexpr std::size_t fewestSamples = 3; // more than the line's own gain and offset would explain
  if (samples.size() < fewestSamples)
  {
    return {};
  }
  const Eigen::ArrayXf differences = LevelSamples(samples, noise);

  // Outliers are judged against the local mean. Its reach is longer than a layer is thick, and shorter than a shadow.
  constexpr double localMm = 4;
  const auto keptPerSample = static_cast<float>(1 - crossings.StepMm() / (localMm * crossings.Scale()));
  const Eigen::ArrayXf misses = AboutLocalMean(differences, keptPerSample);
  residuals.meanDifference = differences.mean();
  const float largestChange = 2 * outlier * noise.samples.maxCoeff(); // from an outlier on one side to one on the other
  residuals.driftPerMm = DriftPerMm(differences, largestChange, crossings.StepMm());
  residuals.errors.setZero(crossings.Rows());

  // The learnt slack starts at 0. Its floor shrinks with the smoothing, so that a fine level trusts each line more.
  constexpr double sigmaOverLeastSlack = 6;
  const double leastSlackMm = crossings.SmoothingMm() / sigmaOverLeastSlack;
  const double asideMm = std::max(noise.slackAsideMm, leastSlackMm);
  const double downMm = std::max(noise.slackDownMm, leastSlackMm);
  const auto vagueness = static_cast<float>(std::pow(crossings.VaguenessMm(), 2));
  // The line's slack in depth makes large differences at a layer's edge, and those are no outliers.
  constexpr double allowedSlackVariances = 3;
  const auto looseness = static_cast<float>(allowedSlackVariances * downMm * downMm);
  DriftFilter drift(noise.offsetSlack, noise.driftPerMm * crossings.StepMm());
  WholeEquations sums;
  double widenings = 1; // their product, for a sum of logarithms
  float relativeSquares = 0;
  float allWeights = 1e-9F;
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    const auto & [row, a, b] = samples[i];
    const auto bins = static_cast<float>(noise.samples.size());
    const float grey = (a[Grey] + b[Grey]) / 2 + middleGrey;
    const auto bin = static_cast<int>(std::clamp(grey * bins, 0.0F, bins - 1));
    const float ofSpeckle = noise.samples[bin] * noise.samples[bin];
    // The other frame's beam is thick, so the two also differ where the grey changes fast across a frame.
    const float usual = ofSpeckle + (a[Across] * a[Across] + b[Across] * b[Across]) * vagueness;
    const float ofSlack = (a[Down] * a[Down] + b[Down] * b[Down]) * looseness;

    // Cauchy's loss, by reweighting: an outlier counts as a sample with a larger variance.
    const float square = misses[i] * misses[i];
    const float variance = usual * (1 + square / (outlier * outlier * (usual + ofSlack)));
    const Terms own = TermsOf(line, (row + 0.5) * crossings.StepMm(), a, b);
    drift.Add(own, differences[i], redundancy * variance, sums);

    widenings *= variance / usual;
    residuals.errors[row] = misses[i] / std::sqrt(variance);
    const float sampleWeight = own.segment<3>(ShiftAlong(0)).norm() * ofSpeckle / variance;
    residuals.squares[bin] += sampleWeight * square * ofSpeckle / usual;
    residuals.weights[bin] += sampleWeight;
    relativeSquares += sampleWeight * (square / usual);
    allWeights += sampleWeight;
  }

  // An unseen sample costs a little more than one that fits, so that no frame gains by leaving the other sweep.
  constexpr double unseenSquare = 1.3; // in variances
  const double ofUnseen = static_cast<double>(samples.size()) * std::log1p(unseenSquare / (outlier * outlier));
  residuals.cost = outlier * outlier / 2 * (std::log(std::min(widenings, 1e300)) - ofUnseen) / redundancy;

  // A line that fits worse than the noise explains shows something that the model lacks, so it counts less.
  constexpr double usualSquare = 0.64; // in variances: Cauchy's weights lower a normal spread by the factor 1.25
  const double weight = 1 / std::max(1.0, relativeSquares / allWeights / usualSquare);
  return WithoutSlack(sums, weight, { asideMm, downMm, asideMm, downMm, noise.gainSlack }, residuals);
}

double CostOfCrossings(const Stacks & stacks, const Crossings & crossings, const Layout & layout,
                       const CrossingNoise & noise)
{
  double cost = 0;
  for (const std::size_t first : UsedFrames(layout, transversal))
  {
    for (const std::size_t second : UsedFrames(layout, longitudinal))
    {
      LineResiduals residuals;
      LineariseLine(crossings, crossings.OfKey(layout[first]), crossings.OfKey(layout[second]), noise, residuals);
      cost += noise.IndependentShareOf(stacks, layout[first]) * noise.IndependentShareOf(stacks, layout[second]) *
              residuals.cost;
    }
  }
  return cost;
}

FrameMatrix AboutOrigin(const Placement & frame)
{
  FrameMatrix map = FrameMatrix::Identity();
  for (int axis = 0; axis < 3; ++axis)
  {
    map.block<3, 1>(ShiftAlong(0), TurnAbout(axis)) = frame.face.cross(Vector3::Unit(axis));
  }
  return map;
}
} // namespace sono
