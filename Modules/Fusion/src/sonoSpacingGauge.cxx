#include "sonoSpacingGauge.h"

#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Of a hand between two frames: about four times usualSlideMm and usualPressMm. */
constexpr double farthestSlideMm = 4;
constexpr double farthestPressMm = 2.5;

/** With the second frame slid by some columns. Each third of the width finds its own depth, which allows for a roll. */
double DifferenceAtSlide(const Profiles & one, const Profiles & other, int slide, const ProfileGrid & grid)
{
  const int reach = std::min(static_cast<int>(farthestPressMm * grid.scale / grid.rowMm), grid.rows / 4);
  const int rows = grid.rows - 2 * reach;
  const auto columns = one.cols() - std::abs(slide);
  double squares = 0;
  double power = 1e-20;
  for (int third = 0; third < 3; ++third)
  {
    const auto first = std::max(0, -slide) + third * columns / 3;
    const auto count = (third + 1) * columns / 3 - third * columns / 3;
    const auto own = one.block(reach, first, rows, count);
    Signal misses(2 * reach + 1);
    for (int row = 0; row < misses.size(); ++row)
    {
      misses[row] = (own - other.block(row, first + slide, rows, count)).square().sum();
    }
    Eigen::Index best = 0;
    double least = misses.minCoeff(&best);
    if (best > 0 && best + 1 < misses.size())
    {
      // The bottom of the parabola through the three.
      const double offset = PeakOffset(-misses[best - 1], -least, -misses[best + 1]);
      least += offset * (misses[best + 1] - misses[best - 1]) / 4;
    }
    squares += std::max(0.0, least);
    power += own.square().sum() + other.block(best, first + slide, rows, count).square().sum();
  }
  return squares / power;
}
} // namespace

double DifferenceOf(const Profiles & one, const Profiles & other, const ProfileGrid & grid)
{
  const int reach = std::min<int>(std::lround(farthestSlideMm * grid.scale / grid.columnMm), one.cols() / 4);
  double least = INFINITY;
  for (int slide = -reach; slide <= reach; ++slide)
  {
    least = std::min(least, DifferenceAtSlide(one, other, slide, grid));
  }
  return least;
}

SpacingGauge::SpacingGauge(std::span<const Profiles> otherSweep, const ProfileGrid & grid)
  : m_Grid(grid)
  , m_Differences{ 0 }
  , m_DistancesMm{ 0 }
{
  // Farther apart, tissue hardly gets more different.
  constexpr double farthestMm = 8;
  const int reach = std::clamp<int>(std::lround(farthestMm * grid.scale / grid.columnMm), 1, otherSweep[0].cols() / 2);
  constexpr std::size_t mostFrames = 40; // enough for a mean
  const std::size_t stride = 1 + otherSweep.size() / mostFrames;
  for (int slide = 1; slide <= reach; ++slide)
  {
    std::vector<double> differences;
    for (std::size_t i = 0; i < otherSweep.size(); i += stride)
    {
      differences.push_back(DifferenceAtSlide(otherSweep[i], otherSweep[i], slide, grid));
    }
    m_Differences.push_back(std::max(Summarise(differences).mean, m_Differences.back() + 1e-9));
    m_DistancesMm.push_back(slide * grid.columnMm);
  }
  // A difference starts with the square of the distance, so its root is the one to interpolate.
  std::ranges::for_each(m_Differences, [](double & difference) { difference = std::sqrt(difference); });
}

double SpacingGauge::DistanceMm(const Profiles & one, const Profiles & other) const
{
  return ValueAt(m_Differences, m_DistancesMm, std::sqrt(DifferenceOf(one, other, m_Grid)));
}

Eigen::VectorXd SpacingGauge::StepsMm(std::span<const Profiles> sketches) const
{
  const auto distancesAt = [&](std::size_t lag)
  {
    Eigen::VectorXd distancesMm(sketches.size() - lag);
    ParallelFor(distancesMm.size(),
                [&](std::size_t i) { distancesMm[i] = DistanceMm(sketches[i], sketches[i + lag]); });
    return distancesMm;
  };
  constexpr double leastStepMm = 0.01; // equal frames must still have an order
  Eigen::VectorXd stepsMm = distancesAt(1).cwiseMax(leastStepMm * m_Grid.scale);

  // Speckle makes near frames look too far apart. So the steps are rescaled by frames whose distance is well beyond the
  // beam's thickness, and well within the gauge's range.
  constexpr double anatomyMm = 3.5;
  const std::size_t longestLag = (sketches.size() + 2) / 3;
  const auto lag = std::clamp<std::size_t>(std::lround(anatomyMm * m_Grid.scale / stepsMm.mean()), 1, longestLag);
  if (lag == 1)
  {
    return stepsMm;
  }
  return stepsMm * distancesAt(lag).mean() / (static_cast<double>(lag) * stepsMm.mean());
}
} // namespace sono
