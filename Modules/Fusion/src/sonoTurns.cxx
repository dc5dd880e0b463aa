#include "sonoTurns.h"

#include "sonoSignal.h"
#include "sonoSpacingGauge.h"

#include <numeric>

namespace sono
{
namespace
{
std::size_t FrameNearestTo(const std::vector<double> & reached, double travel)
{
  const std::size_t after =
    std::min<std::size_t>(std::ranges::lower_bound(reached, travel) - reached.begin(), reached.size() - 1);
  return after > 0 && travel - reached[after - 1] < reached[after] - travel ? after - 1 : after;
}

/** How much the frames before and after that travel differ from the frame at it, over how much they differ from each
 *  other. The ratio is below 1 while the probe goes on, and large at a turn. */
double FoldAt(std::span<const Profiles> sketches, const std::vector<double> & reached, double travel,
              double stationStep, const ProfileGrid & grid)
{
  // Nearer frames differ mostly by their speckle, and further ones are unlike in any case.
  constexpr int nearestStation = 2;
  constexpr int stationsEachSide = 5;
  const auto at = [&](int station) -> const Profiles &
  { return sketches[FrameNearestTo(reached, travel + station * stationStep)]; };
  const double room = std::min(travel, reached.back() - travel);
  double across = 1e-9;
  double beside = 0;
  for (int reach = nearestStation; reach <= stationsEachSide && reach * stationStep <= room; ++reach)
  {
    const Profiles & before = at(-reach);
    const Profiles & after = at(reach);
    across += DifferenceOf(before, after, grid);
    // The frame of a lifted probe differs from all others, so it counts no more than the same step further out.
    const double further =
      std::max(DifferenceOf(before, at(-2 * reach), grid), DifferenceOf(after, at(2 * reach), grid));
    beside += std::min({ DifferenceOf(before, at(0), grid), DifferenceOf(at(0), after, grid), further });
  }
  return beside / across;
}
} // namespace

std::vector<std::size_t> FindTurns(std::span<const Profiles> sketches, const std::vector<double> & travel,
                                   double stationStep, bool dense, const ProfileGrid & grid)
{
  // In a pause the travel wavers, but what it has reached only grows.
  std::vector<double> reached(travel.size());
  std::inclusive_scan(travel.begin(), travel.end(), reached.begin(), [](double a, double b) { return std::max(a, b); });
  // A turn's peak is narrower than a station.
  constexpr int triesPerStation = 3;
  const double tryStep = stationStep / triesPerStation;
  Signal folds = Signal::Zero(1 + static_cast<Eigen::Index>(reached.back() / tryStep));
  ParallelFor(folds.size(), [&](std::size_t place)
              { folds[place] = FoldAt(sketches, reached, tryStep * static_cast<double>(place), stationStep, grid); });

  // On simulated necks, stills reach 1.6 by chance, dense frames 0.8, and turns about 3.5.
  constexpr double leastFoldOfDense = 1.4;
  constexpr double leastFoldOfStills = 2;
  constexpr int stationsBetweenTurns = 2;
  const double leastFold = dense ? leastFoldOfDense : leastFoldOfStills;
  std::vector<std::size_t> turns;
  for (const auto peak : PeaksOf(folds, stationsBetweenTurns * triesPerStation))
  {
    if (folds[peak] > leastFold)
    {
      turns.push_back(FrameNearestTo(reached, tryStep * RefinePeak(folds, peak)));
    }
  }
  return turns;
}
} // namespace sono
