#include "sonoStillGround.h"

#include <array>
#include <cmath>

namespace sono
{
void BlankStillGround(std::vector<Plane> & frames)
{
  Plane least = frames[0], most = frames[0];
  for (const Plane & frame : frames)
  {
    ArrayOf(least) = ArrayOf(least).min(ArrayOf(frame));
    ArrayOf(most) = ArrayOf(most).max(ArrayOf(frame));
  }
  constexpr float stillShare = 0.01F; // of the grey range; lossy codecs stay below it
  const float tolerance = stillShare * (ArrayOf(most).maxCoeff<Eigen::PropagateNumbers>() -
                                        ArrayOf(least).minCoeff<Eigen::PropagateNumbers>());
  const auto isStill = [&](int column, int row)
  {
    return column >= 0 && row >= 0 && column < least.columns && row < least.rows &&
           most(column, row) - least(column, row) <= tolerance;
  };

  // Water around a specimen is still too, but there the pixels next to it mostly show water as well.
  std::vector<std::array<int, 2>> blank;
  double rims = 0, standingOut = 0;
  for (int row = 0; row < least.rows; ++row)
  {
    for (int column = 0; column < least.columns; ++column)
    {
      for (const auto & [across, down] : { std::pair(0, 0), { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } })
      {
        if (!isStill(column + across, row + down))
        {
          continue;
        }
        blank.push_back({ column, row });
        for (std::size_t frame = 0; frame < frames.size() && !isStill(column, row); ++frame)
        {
          standingOut += std::abs(frames[frame](column, row) - least(column + across, row + down)) > tolerance ? 1 : 0;
          ++rims;
        }
        break;
      }
    }
  }
  for (std::size_t frame = 0; frame < frames.size() && standingOut > rims / 2; ++frame)
  {
    std::ranges::for_each(blank, [&](const auto & pixel) { frames[frame](pixel[0], pixel[1]) = NAN; });
  }
}
} // namespace sono
