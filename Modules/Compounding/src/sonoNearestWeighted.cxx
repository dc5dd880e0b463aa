#include "sonoNearestWeighted.h"

#include <array>
#include <cstdint>

namespace sono
{
std::vector<std::pair<int, int>> NearestWeighted(const Plane & weights)
{
  // Two passes hand each pixel the nearest source of the neighbours that went before it.
  constexpr std::int16_t far = -16'000; // outside any frame, and its squared distance still fits an int
  using Place = std::array<std::int16_t, 2>;
  Raster<Place> source(weights.columns + 2, weights.rows + 2, { far, far });
  for (const int way : { 1, -1 })
  {
    for (int j = 0; j < weights.rows; ++j)
    {
      const int row = way > 0 ? j : weights.rows - 1 - j;
      for (int i = 0; i < weights.columns; ++i)
      {
        const int column = way > 0 ? i : weights.columns - 1 - i;
        Place & nearest = source(column + 1, row + 1);
        if (weights(column, row) > 0)
        {
          nearest = { static_cast<std::int16_t>(column), static_cast<std::int16_t>(row) };
          continue;
        }
        const auto distance = [&](const Place & place)
        { return (place[0] - column) * (place[0] - column) + (place[1] - row) * (place[1] - row); };
        for (const Place & other : { source(column + 1 - way, row + 1), source(column, row + 1 - way),
                                     source(column + 1, row + 1 - way), source(column + 2, row + 1 - way) })
        {
          nearest = distance(other) < distance(nearest) ? other : nearest;
        }
      }
    }
  }

  std::vector<std::pair<int, int>> copies;
  for (int row = 0; row < weights.rows; ++row)
  {
    for (int column = 0; column < weights.columns; ++column)
    {
      if (const Place & from = source(column + 1, row + 1); weights(column, row) <= 0 && from[0] != far)
      {
        copies.emplace_back(row * weights.columns + column, from[1] * weights.columns + from[0]);
      }
    }
  }
  return copies;
}
} // namespace sono
