#include "sonoLineEquations.h"

#include <Eigen/LU>

namespace sono
{
namespace
{
constexpr int terms = unknowns + 1; // with the line's gain
using Terms = Eigen::Matrix<float, terms, 1>;

/** Neighbouring samples share their speckle through the smoothing, and this many go to one measurement. */
constexpr float redundancy = 2.5F;

/** A difference of this many standard deviations counts half. The tails are Cauchy's. */
constexpr float outlier = 3;

constexpr float middleGrey = 0.35F;

/** The derivatives of the difference between the two greys. */
Terms TermsOf(const CrossingLine & line, double depthMm, const Eigen::Array4f & a, const Eigen::Array4f & b)
{
  // Let the first frame move against the second. The crossing then slides along the first's columns to stay in the
  // second's plane, and follows the motion within that plane. Along the line, both frames' slopes count half.
  const Vector3 slopeA = line.first.leftCols<2>() * Vector2(a[1], a[2]);
  const Vector3 slopeB = line.second.leftCols<2>() * Vector2(b[1], b[2]);
  const Vector3 perMm = -slopeB - line.second.col(2) * ((a[1] - slopeB.dot(line.first.col(0))) / line.squareness) -
                        line.perDepth * ((slopeA - slopeB).dot(line.perDepth) / (2 * line.perDepth.squaredNorm()));
  Terms all;
  all << (line.top + depthMm * line.perDepth).cross(perMm).cast<float>(), perMm.cast<float>(),
    (a[2] * a[3] + b[2] * b[3]) / 2, (a[0] + b[0]) / 2;
  return all;
}

/** The differences, less their mean over the samples around each. */
Eigen::ArrayXf AboutLocalMean(const Eigen::ArrayXf & differences, float keptPerSample)
{
  Eigen::Array2Xf sums(2, differences.size());
  Eigen::Array2f running = Eigen::Array2f::Zero();
  for (Eigen::Index i = 0; i < differences.size(); ++i)
  {
    sums.col(i) = running = keptPerSample * running + Eigen::Array2f(differences[i], 1);
  }
  running.setZero();
  for (Eigen::Index i = differences.size() - 1; i >= 0; --i)
  {
    sums.col(i) += keptPerSample * running;
    running = keptPerSample * running + Eigen::Array2f(differences[i], 1);
  }
  return differences - (sums.row(0) / sums.row(1)).transpose();
}

/** From how much more the differences change over a long way than over one that speckle does not span. */
double DriftPerMm(const Eigen::ArrayXf & differences, float limit, double stepMm)
{
  constexpr int near = 4;
  constexpr int far = 16;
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

/** The two views' brightness walks apart at random. Kalman's filter follows that, and what it does not foresee is
 * white. */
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

LineEquations WithoutSlack(const WholeEquations & sums, double weight, const LineResiduals::Slack & slack,
                           LineResiduals & residuals)
{
  const Eigen::Matrix<double, terms, terms> curvature = weight * sums.curvature.cast<double>();
  const Eigen::Matrix<double, terms, 1> slope = weight * sums.slope.cast<double>();
  const LineResiduals::Slack stiffness = slack.square().inverse();
  const Eigen::Matrix<double, 5, 5> covariance =
    (curvature.bottomRightCorner<5, 5>() + Eigen::Matrix<double, 5, 5>(stiffness.matrix().asDiagonal())).inverse();
  const Eigen::Matrix<double, unknowns, 5> coupling = curvature.topRightCorner<unknowns, 5>();
  const Eigen::Matrix<double, unknowns, 5> share = coupling.lazyProduct(covariance);
  residuals.slack = -covariance * slope.tail<5>();
  residuals.decided = 1 - covariance.diagonal().array() * stiffness;
  return { curvature.topLeftCorner<unknowns, unknowns>() - share.lazyProduct(coupling.transpose()),
           slope.head<unknowns>() - share * slope.tail<5>() };
}
} // namespace

LineEquations LineariseLine(const Crossings & crossings, const PlacedPlane & first, const PlacedPlane & second,
                            const CrossingNoise & noise, LineResiduals & residuals)
{
  const CrossingLine line(first.place, second.place);
  thread_local std::vector<CrossingSample> samples;
  crossings.Sample(line, first, second, samples);
  if (samples.size() < 3)
  {
    return {};
  }
  const auto gain = static_cast<float>(std::exp(noise.gain / 2));
  const Eigen::Array4f firstGain(gain, gain, gain, 1);
  Eigen::ArrayXf differences(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    // About the middle grey, so that a change of the gain hardly changes the offset.
    samples[i].first = (samples[i].first - Eigen::Array4f(middleGrey, 0, 0, 0)) * firstGain;
    samples[i].second = (samples[i].second - Eigen::Array4f(middleGrey, 0, 0, 0)) / firstGain;
    differences[i] = samples[i].first[0] - samples[i].second[0] - static_cast<float>(noise.offset);
  }
  constexpr double localMm = 4;
  const Eigen::ArrayXf misses =
    AboutLocalMean(differences, static_cast<float>(1 - crossings.StepMm() / (localMm * crossings.Scale())));
  residuals.meanDifference = differences.mean();
  residuals.driftPerMm = DriftPerMm(differences, 2 * outlier * noise.samples.maxCoeff(), crossings.StepMm());
  residuals.errors.setZero(crossings.Rows());

  const double leastSlackMm = crossings.SmoothingMm() / 6;
  const double asideMm = std::max(noise.slackAsideMm, leastSlackMm);
  const double downMm = std::max(noise.slackDownMm, leastSlackMm);
  const auto vagueness = static_cast<float>(std::pow(crossings.VaguenessMm(), 2));
  // At an edge, what the line's slack explains is no outlier.
  const auto looseness = static_cast<float>(3 * downMm * downMm);
  DriftFilter drift(noise.offsetSlack, noise.driftPerMm * crossings.StepMm());
  WholeEquations sums;
  double widenings = 1; // their product, for a sum of logarithms
  Eigen::Array2f excess(0, 1e-9F);
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    const auto & [row, a, b] = samples[i];
    const auto greys = static_cast<float>(noise.samples.size());
    const auto grey = static_cast<int>(std::clamp(((a[0] + b[0]) / 2 + middleGrey) * greys, 0.0F, greys - 1));
    // Where a frame changes fast across, the other's thickness makes it show something else.
    const float ofSpeckle = noise.samples[grey] * noise.samples[grey];
    const Terms own = TermsOf(line, (row + 0.5) * crossings.StepMm(), a, b);
    const float usual = ofSpeckle + (a[1] * a[1] + b[1] * b[1]) * vagueness;
    const float square = misses[i] * misses[i];
    const float variance =
      usual * (1 + square / (outlier * outlier * (usual + (a[2] * a[2] + b[2] * b[2]) * looseness)));
    drift.Add(own, differences[i], redundancy * variance, sums);

    widenings *= variance / usual;
    residuals.errors[row] = misses[i] / std::sqrt(variance);
    const float telling = own.segment<3>(3).norm() * ofSpeckle / variance;
    residuals.squares[grey] += telling * square * ofSpeckle / usual;
    residuals.weights[grey] += telling;
    excess += telling * Eigen::Array2f(square / usual, 1);
  }

  // What is not seen costs a little more than what fits, so that no frame gains by leaving the other sweep.
  constexpr double unseenSquare = 1.3;
  const double ofUnseen = static_cast<double>(samples.size()) * std::log1p(unseenSquare / (outlier * outlier));
  residuals.cost = outlier * outlier / 2 * (std::log(std::min(widenings, 1e300)) - ofUnseen) / redundancy;

  // A line that fits worse than most has something in it that the model lacks.
  constexpr double usualSquare = 0.64; // under Cauchy's weights
  const double weight = 1 / std::max(1.0, excess[0] / excess[1] / usualSquare);
  return WithoutSlack(sums, weight, { asideMm, downMm, asideMm, downMm, noise.gainSlack }, residuals);
}

FrameMatrix AboutOrigin(const Placement & frame)
{
  FrameMatrix map = FrameMatrix::Identity();
  for (int axis = 0; axis < 3; ++axis)
  {
    map.block<3, 1>(3, axis) = frame.face.cross(Vector3::Unit(axis));
  }
  return map;
}
} // namespace sono
