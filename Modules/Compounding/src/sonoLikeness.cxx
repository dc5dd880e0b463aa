#include "sonoLikeness.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** A smooth or striped frame has no energy in some mixtures of bands. A small ridge keeps the matrix invertible, and
 *  makes those mixtures count as shared. */
BandMatrix FullEnergyOf(const Likeness & likeness)
{
  constexpr double ridgeShare = 1e-4;
  return likeness.energy + (ridgeShare * likeness.energy.trace() + 1e-30) * BandMatrix::Identity();
}

bool Shows(const WorkingFrame & frame, const Eigen::Vector2f & at)
{
  return at.minCoeff() >= 0 && at.x() <= frame.values.columns - 1 && at.y() <= frame.values.rows - 1 &&
         (!frame.weights || (*frame.weights)(static_cast<int>(at.x()), static_cast<int>(at.y())) > 0);
}

/** Reading between pixels smooths. Scattering the places, by Roberts's R2 sequence, keeps that from favouring a shift.
 */
std::vector<Vector2> ScatteredPlaces(const Plane & plane, int count)
{
  const int stride = std::max(1, static_cast<int>(std::sqrt(static_cast<double>(plane.values.size()) / count)));
  // The inverse of the plastic number, and its square (Roberts, 2018).
  constexpr double stepAcross = 0.7548777;
  constexpr double stepDown = 0.5698403;
  const auto fractionOf = [](double value) { return value - static_cast<double>(static_cast<int>(value)); };
  std::vector<Vector2> places;
  for (int row = stride / 2; row < plane.rows; row += stride)
  {
    for (int column = stride / 2; column < plane.columns; column += stride)
    {
      const auto scatter = static_cast<double>(places.size());
      places.emplace_back(column + fractionOf(stepAcross * scatter), row + fractionOf(stepDown * scatter));
    }
  }
  return places;
}
} // namespace

Likeness & Likeness::operator+=(const Likeness & other)
{
  difference += other.difference;
  energy += other.energy;
  return *this;
}

Factors::Factors(const Likeness & likeness)
  : m_Mixtures(
      Eigen::GeneralizedSelfAdjointEigenSolver<BandMatrix>(likeness.difference, FullEnergyOf(likeness)).eigenvectors())
{
}

PerBand Factors::CorrelationIn(const Likeness & likeness) const
{
  const auto along = [&](const BandMatrix & sums) -> PerBand
  { return (m_Mixtures.transpose() * sums * m_Mixtures).diagonal(); };
  return 1 - along(likeness.difference) / along(FullEnergyOf(likeness));
}

BandMatrix Factors::Filter(const PerBand & gains) const
{
  return m_Mixtures * gains.matrix().asDiagonal() * m_Mixtures.inverse();
}

std::vector<Likeness> CompareFrames(const WorkingFrame & first, const WorkingFrame & second,
                                    std::span<const double> follows, int places, const Flow & flow)
{
  const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
  const auto middles = ScatteredPlaces(first.values, places);
  std::vector<Eigen::Vector2f> inFirst;
  std::vector<Eigen::Vector2f> inSecond;
  std::vector<Eigen::Index> starts{ 0 };
  for (const double follow : follows)
  {
    for (const Vector2 & middle : middles)
    {
      Vector2 shift = (1 - follow) * ((firstToSecond * Vector3(middle.x(), middle.y(), 0)).head<2>() - middle);
      for (int axis = 0; axis < 2 && !flow[0].Empty(); ++axis)
      {
        shift[axis] += flow[axis](static_cast<int>(middle.x()), static_cast<int>(middle.y()));
      }
      const Eigen::Vector2f behind = (middle - shift / 2).cast<float>();
      const Eigen::Vector2f ahead = (middle + shift / 2).cast<float>();
      if (Shows(first, behind) && Shows(second, ahead))
      {
        inFirst.push_back(behind);
        inSecond.push_back(ahead);
      }
    }
    starts.push_back(std::ssize(inFirst));
  }

  const BandSamples ofFirst = SampleBands(first.values, inFirst);
  const BandSamples ofSecond = SampleBands(second.values, inSecond);
  std::vector<Likeness> likenesses(follows.size());
  for (std::size_t choice = 0; choice < follows.size(); ++choice)
  {
    for (Eigen::Index place = starts[choice]; place < starts[choice + 1]; ++place)
    {
      const Eigen::Vector<double, detailBands> a = ofFirst.row(place).cast<double>();
      const Eigen::Vector<double, detailBands> b = ofSecond.row(place).cast<double>();
      likenesses[choice] += { (a - b) * (a - b).transpose(), a * a.transpose() + b * b.transpose() };
    }
  }
  return likenesses;
}

std::size_t MostAlike(std::span<const Likeness> choices)
{
  // Minus the log-likelihood of Gaussian differences, whose variances go with 1 less the correlations.
  const auto surprise = [](const Likeness & likeness)
  {
    if (likeness.energy.isZero(0))
    {
      return HUGE_VAL; // the frames do not overlap
    }
    constexpr double leastVariance = 1e-4; // of equal frames, which rounding could make negative
    const PerBand correlations = Factors(likeness).CorrelationIn(likeness);
    return (1 + leastVariance - correlations).log().sum();
  };
  constexpr double tie = 1e-3; // so that rounding does not choose
  std::size_t best = 0;
  for (std::size_t choice = 1; choice < choices.size(); ++choice)
  {
    if (surprise(choices[choice]) < surprise(choices[best]) - tie)
    {
      best = choice;
    }
  }
  return best;
}
} // namespace sono
