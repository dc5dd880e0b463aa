#include "sonoCatheterSearch.h"

namespace sono::intravascular
{
namespace
{
/** Makes each cost the least of cost(other) + |position(other) - position|, in one pass each way. */
void SpreadCosts(std::span<float> costs, std::span<const float> positions)
{
  for (std::size_t place = 1; place < costs.size(); ++place)
  {
    costs[place] = std::min(costs[place], costs[place - 1] + (positions[place] - positions[place - 1]));
  }
  for (std::size_t place = costs.size() - 1; place > 0; --place)
  {
    costs[place - 1] = std::min(costs[place - 1], costs[place] + (positions[place] - positions[place - 1]));
  }
}

/** Turns an image's costs into its message to the next image, as in min-sum belief propagation. */
void PassOn(Plane & costs, std::span<const float> positions)
{
  // The cap on a message. It is under a half, so both neighbours together count for less than a clear border, which
  // is 1.
  constexpr float jumpCost = 0.35F;
  for (int ray = 0; ray < rayCount; ++ray)
  {
    auto row = RowOf(costs, ray);
    SpreadCosts({ row.data(), positions.size() }, positions);
    row = (row - row.minCoeff()).min(jumpCost);
  }
}
} // namespace

Plane CoupledCosts(const CostsOfImage & costsOf, std::size_t image, std::size_t count, double driftCells)
{
  constexpr std::ptrdiff_t reach = 3; // images; the limit on a message leaves little of those further off
  constexpr double costOfDrift = 0.1; // for a move of the usual size
  Plane costs = costsOf(image);
  std::vector<float> positions(costs.columns);
  for (int place = 0; place < costs.columns; ++place)
  {
    positions[place] = static_cast<float>(place * costOfDrift / std::max(driftCells, 1.0));
  }
  for (const int side : { -1, 1 })
  {
    Plane message(costs.columns, rayCount);
    for (std::ptrdiff_t away = reach; away > 0; --away)
    {
      const std::ptrdiff_t other = static_cast<std::ptrdiff_t>(image) + side * away;
      if (other >= 0 && other < static_cast<std::ptrdiff_t>(count))
      {
        const Plane own = costsOf(other);
        ArrayOf(message) += ArrayOf(own);
        PassOn(message, positions);
      }
    }
    ArrayOf(costs) += ArrayOf(message);
  }
  return costs;
}

Signal CheapestLoop(const Plane & costs, double originCells, const Signal & guide)
{
  // A notch to half the radius and back then costs as much as 30 degrees of clear border, which is more than a guide
  // wire covers.
  constexpr double stiffness = 6;
  // The path runs half a lap longer at each end. The middle lap then hardly depends on where it began, and closes.
  constexpr int steps = 2 * rayCount, lead = rayCount / 2;
  const int places = costs.columns;
  std::vector<float> positions(places);
  for (int place = 0; place < places; ++place)
  {
    positions[place] = static_cast<float>(stiffness * std::log(std::max(originCells, 1.0) + place));
  }
  // The place on the ray before from which a path that runs parallel to the guide comes.
  const Eigen::ArrayXi course = guide.round().cast<int>();
  const auto placeBefore = [&](int step, int place)
  { return std::clamp(place - course[step % rayCount] + course[(step - 1) % rayCount], 0, places - 1); };

  Plane totals(places, steps);
  std::copy_n(costs.Row(0), places, totals.Row(0));
  std::vector<float> reached(places);
  for (int step = 1; step < steps; ++step)
  {
    std::copy_n(totals.Row(step - 1), places, reached.begin());
    SpreadCosts(reached, positions);
    for (int place = 0; place < places; ++place)
    {
      totals(place, step) = reached[placeBefore(step, place)] + costs(place, step % rayCount);
    }
  }

  // Backtracking from the cheapest end.
  Signal loop(rayCount);
  int place = 0;
  RowOf(totals, steps - 1).minCoeff(&place);
  for (int step = steps - 1; step >= lead; --step)
  {
    loop[step % rayCount] = place;
    const auto away = Eigen::ArrayXf::Map(positions.data(), places) - positions[placeBefore(step, place)];
    (RowOf(totals, step - 1) + away.abs()).minCoeff(&place);
  }
  return loop;
}
} // namespace sono::intravascular
