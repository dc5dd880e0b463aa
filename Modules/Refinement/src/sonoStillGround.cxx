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

  // The ground is blanked with a rim of one pixel, which is partly ground.
  std::vector<std::array<int, 2>> blank;
  double rimValues = 0;
  double standingOut = 0;
  constexpr std::array<std::array<int, 2>, 4> sides{ { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } } };
  for (int row = 0; row < least.rows; ++row)
  {
    for (int column = 0; column < least.columns; ++column)
    {
      if (isStill(column, row))
      {
        blank.push_back({ column, row });
        continue;
      }
      const auto side =
        std::ranges::find_if(sides, [&](const auto & step) { return isStill(column + step[0], row + step[1]); });
      if (side == sides.end())
      {
        continue;
      }
      blank.push_back({ column, row });
      const float ground = least(column + (*side)[0], row + (*side)[1]);
      for (const Plane & frame : frames)
      {
        standingOut += std::abs(frame(column, row) - ground) > tolerance ? 1 : 0;
        ++rimValues;
      }
    }
  }

  // Water around a specimen is still too, but its rim shows water in most frames. The rim of an image shows tissue.
  if (standingOut <= rimValues / 2)
  {
    return;
  }
  for (Plane & frame : frames)
  {
    std::ranges::for_each(blank, [&](const auto & pixel) { frame(pixel[0], pixel[1]) = NAN; });
  }
}
} // namespace sono
