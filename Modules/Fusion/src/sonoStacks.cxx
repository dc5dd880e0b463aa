#include "sonoStacks.h"

#include "sonoError.h"
#include "sonoSliceAlignment.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
Vector2 BlackAndRangeOf(const ReducedFrames & frames, const std::string & name)
{
  // Means of a few pixels, less the extreme ones, so that speckle and marks do not set the range.
  constexpr int boxPixels = 3;
  constexpr double blackQuantile = 0.005;
  constexpr double whiteQuantile = 0.995;
  std::vector<double> greys;
  for (const Plane & plane : frames.planes)
  {
    std::ranges::copy_if(Shrink(plane, boxPixels).values, std::back_inserter(greys),
                         [](float grey) { return !std::isnan(grey); });
  }
  const double black = Quantile(greys, blackQuantile);
  const double range = Quantile(greys, whiteQuantile) - black;
  if (!(range > 0))
  {
    throw Error("{} shows next to nothing: its frames are of one grey.", name);
  }
  return { black, range };
}

/** Speckle gives most bright pixels a second difference in depth. A drawn frame has one at its edges only. */
bool HasSpeckle(const Plane & plane)
{
  // As shares of the grey range: brighter than blood, and more than rounding to 8 bits gives.
  constexpr float leastTissueGrey = 0.2F;
  constexpr double leastMedianBend = 0.012;
  std::vector<double> bends;
  for (std::size_t i = plane.columns; i + plane.columns < plane.values.size(); ++i)
  {
    const float bend = plane.values[i - plane.columns] - 2 * plane.values[i] + plane.values[i + plane.columns];
    if (plane.values[i] > leastTissueGrey && !std::isnan(bend))
    {
      bends.push_back(std::abs(bend));
    }
  }
  return Median(bends) > leastMedianBend;
}

/** The centroid in depth of the layers' contrast. */
double EchoDepthMm(const std::array<std::vector<Profiles>, 2> & sketches, const ProfileGrid & grid)
{
  Eigen::ArrayXf spreads = Eigen::ArrayXf::Constant(grid.rows, 1e-12F);
  for (const auto & ofSweep : sketches)
  {
    std::ranges::for_each(ofSweep, [&](const Profiles & sketch) { spreads += sketch.square().rowwise().mean(); });
  }
  spreads = spreads.sqrt();
  const auto rowMiddles = Eigen::ArrayXf::LinSpaced(grid.rows, 0.5F, grid.rows - 0.5F);
  return grid.rowMm * (spreads * rowMiddles).sum() / spreads.sum();
}

/** The rigid moves that align each frame with the one before. Stills share only their large features, so the coarsest
 *  level is enough. */
std::vector<Vector3> MovesOfAnatomy(const ReducedFrames & frames)
{
  const auto alignments = AlignSlices(frames, 1);
  const Vector2 middle(0, frames.sizeMm.y() / 2);
  std::vector<Vector3> moves;
  for (std::size_t i = 1; i < alignments.size(); ++i)
  {
    const Eigen::Isometry2d move = alignments[i - 1].localToCommon.inverse() * alignments[i].localToCommon;
    const Vector2 shift = move * middle - middle;
    moves.emplace_back(shift.x(), shift.y(), Eigen::Rotation2Dd(move.linear()).smallestAngle());
  }
  return moves;
}
} // namespace

Stacks::Stacks(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm,
               const std::array<SweepCourse, 2> & courses, const ProfileGrid & profileGrid)
  : scale(profileGrid.scale)
  , grid(profileGrid)
  , frames{ ReducedFrames(*sweeps[0], pixelMm[0], WorkingPixelMm(), courses[0].KeyNumbers()),
            ReducedFrames(*sweeps[1], pixelMm[1], WorkingPixelMm(), courses[1].KeyNumbers()) }
{
  for (const int sweep : { transversal, longitudinal })
  {
    blackAndRange[sweep] = BlackAndRangeOf(frames[sweep], sweeps[sweep]->name);
    Normalise(frames[sweep], sweep);
    sketches[sweep] = SketchesOf(frames[sweep], grid);
    speckled = speckled || std::ranges::any_of(frames[sweep].planes, HasSpeckle);
  }
  echoDepthMm = EchoDepthMm(sketches, grid);
  for (const int sweep : { transversal, longitudinal })
  {
    const SpacingGauge & gauge = gauges.emplace_back(sketches[1 - sweep], grid);
    paces[sweep] = PaceOf(courses[sweep], gauge.StepsMm(sketches[sweep]));
    if (!paces[sweep].bySpeckle)
    {
      paces[sweep].movesInPlane = MovesOfAnatomy(frames[sweep]);
    }
  }
}

void Stacks::Normalise(ReducedFrames & others, int sweep) const
{
  const Eigen::Vector2f own = blackAndRange[sweep].cast<float>();
  std::ranges::for_each(others.planes, [&](Plane & plane) { ArrayOf(plane) = (ArrayOf(plane) - own[0]) / own[1]; });
}
} // namespace sono
