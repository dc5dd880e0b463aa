#include "sonoOpticalFlow.h"

namespace sono
{
namespace
{
using Flow = std::array<Plane, 2>;

/** A field of motion on a grid that is `factor` times finer. */
Flow Enlarge(const Flow & flow, float factor, int columns, int rows)
{
  Flow large{ Plane(columns, rows), Plane(columns, rows) };
  for (int axis = 0; axis < 2 && !flow[0].Empty(); ++axis)
  {
    for (int row = 0; row < rows; ++row)
    {
      for (int column = 0; column < columns; ++column)
      {
        large[axis](column, row) =
          factor * Sample(flow[axis], (column + 0.5F) / factor - 0.5F, (row + 0.5F) / factor - 0.5F);
      }
    }
  }
  return large;
}

Plane Warp(const Plane & plane, const Flow & start, const Flow & flow, float share)
{
  Plane warped(plane.columns, plane.rows);
  for (int row = 0, i = 0; row < plane.rows; ++row)
  {
    for (int column = 0; column < plane.columns; ++column, ++i)
    {
      warped.values[i] = Sample(plane, column + share * (start[0].values[i] + flow[0].values[i]),
                                row + share * (start[1].values[i] + flow[1].values[i]));
    }
  }
  return warped;
}

/** One step of Lucas and Kanade's method in Gaussian windows. The flow is drawn towards `prior` in proportion to the
 *  difference that is left, as if it were known to within `freedom` pixels. */
void Refine(const Plane & first, const Plane & second, const Flow & start, const Flow & prior, float freedom,
            Flow & flow)
{
  constexpr double window = 3.5; // pixels; it must hold several grains of speckle
  const Plane behind = Warp(first, start, flow, -0.5F);
  const Plane ahead = Warp(second, start, flow, 0.5F);
  enum Term
  {
    AcrossAcross,
    AcrossDown,
    DownDown,
    AcrossDifference,
    DownDifference,
    SquaredDifference,
    TermCount
  };
  std::array<Plane, TermCount> sums;
  sums.fill(Plane(first.columns, first.rows));
  for (int row = 0, i = 0; row < first.rows; ++row)
  {
    for (int column = 0; column < first.columns; ++column, ++i)
    {
      const auto slope = [&](int before, int after)
      {
        return (behind.values[i + after] + ahead.values[i + after] - behind.values[i - before] -
                ahead.values[i - before]) /
               4;
      };
      const float across = slope(column > 0 ? 1 : 0, column + 1 < first.columns ? 1 : 0);
      const float down = slope(row > 0 ? first.columns : 0, row + 1 < first.rows ? first.columns : 0);
      const float difference = ahead.values[i] - behind.values[i];
      const float atPrior = difference - across * (flow[0].values[i] - prior[0].values[i]) -
                            down * (flow[1].values[i] - prior[1].values[i]);
      const std::array terms{ across * across,  across * down,  down * down,
                              across * atPrior, down * atPrior, difference * difference };
      for (int term = 0; term < TermCount; ++term)
      {
        sums[term].values[i] = terms[term];
      }
    }
  }
  std::ranges::for_each(sums, [](Plane & sum) { sum = Blur(sum, window, window); });

  // The first gives the prior a weight in blank parts. The second damps the flow along an edge, where it cannot show.
  constexpr float shareOfMeanNoise = 0.02F;
  constexpr float shareOfSlopes = 0.01F;
  const auto sum = [&](Term term) { return ArrayOf(sums[term]); };
  const auto noise = sum(SquaredDifference) + shareOfMeanNoise * sum(SquaredDifference).mean() + 1e-9F;
  const Eigen::ArrayXf stiffness = noise / (freedom * freedom) + shareOfSlopes * (sum(AcrossAcross) + sum(DownDown));

  // Two equations at each pixel, by Cramer's rule.
  const Eigen::ArrayXf xx = sum(AcrossAcross) + stiffness;
  const Eigen::ArrayXf yy = sum(DownDown) + stiffness;
  const auto xy = sum(AcrossDown);
  const Eigen::ArrayXf determinant = xx * yy - xy.square() + 1e-30F;
  ArrayOf(flow[0]) = ArrayOf(prior[0]) - (yy * sum(AcrossDifference) - xy * sum(DownDifference)) / determinant;
  ArrayOf(flow[1]) = ArrayOf(prior[1]) - (xx * sum(DownDifference) - xy * sum(AcrossDifference)) / determinant;
}
} // namespace

Flow FindFlow(const Plane & first, const Plane & second, const std::function<Vector2(const Vector2 &)> & start,
              double pixelMm, double gapMm)
{
  // The pyramid runs from pixels of about a quarter of the gap down to those that show little but speckle.
  constexpr double finestPixelMm = 0.3;
  constexpr double fewestPixelsInGap = 2.5;
  // A level must be a few windows wide.
  constexpr int fewestPixelsAtFinest = 16;
  constexpr int fewestPixelsToHalve = 24;
  constexpr double levelSigma = 0.8; // pixels; makes the slopes hold between them
  constexpr int stepsPerLevel = 3;
  const int smallestSide = std::min(first.columns, first.rows);
  const int wanted = static_cast<int>(std::lround(finestPixelMm / pixelMm));
  const int finest = std::clamp(wanted, 1, std::max(1, smallestSide / fewestPixelsAtFinest));
  int factor = finest;
  while (2 * factor * pixelMm < gapMm / fewestPixelsInGap && smallestSide / factor >= fewestPixelsToHalve)
  {
    factor *= 2;
  }

  // In pixels of each level. At a stenosis one wall moves by nearly the gap, and the other stays. With less freedom,
  // the lumen would fade from one frame to the next instead of moving.
  constexpr float freedom = 3;
  Flow flow;
  for (; factor >= finest; factor /= 2)
  {
    const Plane coarseFirst = Blur(Shrink(first, factor), levelSigma, levelSigma);
    const Plane coarseSecond = Blur(Shrink(second, factor), levelSigma, levelSigma);
    const Flow prior = Enlarge(flow, 2, coarseFirst.columns, coarseFirst.rows);
    Flow coarseStart = prior;
    for (int row = 0; row < coarseFirst.rows; ++row)
    {
      for (int column = 0; column < coarseFirst.columns; ++column)
      {
        const Eigen::Vector2f motion =
          (start((Eigen::Array2d(column, row) + 0.5) * factor - 0.5) / factor).cast<float>();
        coarseStart[0](column, row) = motion.x();
        coarseStart[1](column, row) = motion.y();
      }
    }
    flow = prior;
    for (int iteration = 0; iteration < stepsPerLevel; ++iteration)
    {
      Refine(coarseFirst, coarseSecond, coarseStart, prior, freedom, flow);
    }
  }
  return Enlarge(flow, static_cast<float>(finest), first.columns, first.rows);
}
} // namespace sono
