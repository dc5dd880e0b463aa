#include "sonoScreenSurvey.h"
#include "sonoRegions.h"
#include "sonoStatistics.h"

namespace sono
{
Screen Survey(const Sweep & sweep)
{
  const auto frames = SomeOf(sweep.UsableFrames(), 40);
  Plane darkest = sweep.pixels->ReadGrey(frames[0]);
  Plane brightest = darkest;
  for (const std::size_t index : std::span(frames).subspan(1))
  {
    const Plane frame = sweep.pixels->ReadGrey(index);
    ArrayOf(darkest) = ArrayOf(darkest).min(ArrayOf(frame));
    ArrayOf(brightest) = ArrayOf(brightest).max(ArrayOf(frame));
  }
  const float ground = GroundOf(darkest, sweep.mask.bounds);
  const float white = ArrayOf(brightest).maxCoeff<Eigen::PropagateNumbers>() -
                      std::min(ground, ArrayOf(darkest).minCoeff<Eigen::PropagateNumbers>());
  Screen screen{ PixelWeights(darkest.columns, darkest.rows), PixelWeights(darkest.columns, darkest.rows), brightest,
                 darkest };
  ArrayOf(screen.range) -= ArrayOf(darkest);
  for (int row = 0; row < darkest.rows; ++row)
  {
    for (int column = 0; column < darkest.columns; ++column)
    {
      // Lossy compression stirs a mark that lies on moving tissue by some grey levels.
      const float range = sweep.mask.Contains(column, row) ? screen.range(column, row) : NAN;
      screen.changing(column, row) = range > 0.015F * white ? fullWeight : 0;
      screen.drawn(column, row) =
        range < 0.1F * white && darkest(column, row) > ground + 0.25F * white ? fullWeight : 0;
    }
  }
  return screen;
}
} // namespace sono
