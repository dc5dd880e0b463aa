#include "sonoGapModel.h"

#include "sonoOpticalFlow.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Calls visit(in the first, in the second) for a few thousand places in the middle of the gap that both frames show.
 */
template <typename Visit>
void VisitMatches(const WorkingFrame & first, const WorkingFrame & second, const GapModel & model, Visit visit)
{
  const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
  const Plane & plane = first.values;
  const auto shows = [&](const WorkingFrame & frame, const Eigen::Vector2f & at)
  {
    return at.minCoeff() >= 0 && at.x() <= plane.columns - 1 && at.y() <= plane.rows - 1 &&
           (!frame.weights || (*frame.weights)(static_cast<int>(at.x()), static_cast<int>(at.y())) > 0);
  };
  const int stride = std::max(1, static_cast<int>(std::sqrt(static_cast<double>(plane.values.size()) / 4000)));
  for (int row = stride / 2; row < plane.rows; row += stride)
  {
    for (int column = stride / 2; column < plane.columns; column += stride)
    {
      // Reading between pixels smooths. Scattering the places keeps that from favouring any one shift.
      const double scatter = row * plane.columns + column;
      const auto fractionOf = [](double value) { return value - static_cast<double>(static_cast<int>(value)); };
      const Vector3 place(column + fractionOf(0.7548777 * scatter), row + fractionOf(0.5698403 * scatter), 0);
      const Vector2 flow =
        model.flow[0].Empty() ? Vector2::Zero() : Vector2(model.flow[0](column, row), model.flow[1](column, row));
      const Vector2 shift = ((1 - model.follow) * (firstToSecond * place - place).head<2>() + flow) / 2;
      const Eigen::Vector2f inFirst = (place.head<2>() - shift).cast<float>();
      const Eigen::Vector2f inSecond = (place.head<2>() + shift).cast<float>();
      if (shows(first, inFirst) && shows(second, inSecond))
      {
        visit(inFirst, inSecond);
      }
    }
  }
}

float At(const Plane & plane, const Eigen::Vector2f & place)
{
  return Sample(plane, place.x(), place.y());
}

double MeanGapMm(const WorkingFrame & first, const WorkingFrame & second)
{
  const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
  double sum = 0;
  for (const auto & corner : Rectangle{ 0, 0, first.values.columns, first.values.rows }.Corners())
  {
    sum += std::abs((firstToSecond * corner).z());
  }
  return sum / 4;
}

double BestFollow(const WorkingFrame & first, const WorkingFrame & second, const Plane & firstValues,
                  const Plane & secondValues)
{
  double best = 0;
  double bestCorrelation = 0;
  for (const double follow : { 0.0, 0.5, 1.0 })
  {
    PairMoments moments;
    VisitMatches(first, second, { .follow = follow },
                 [&](const auto & a, const auto & b) { moments.Add(At(firstValues, a), At(secondValues, b)); });
    if (moments.Correlation() > bestCorrelation + 1e-6)
    {
      best = follow;
      bestCorrelation = moments.Correlation();
    }
  }
  return best;
}

void RestoreDetail(Plane & soft, const Plane & sharp, float share)
{
  std::ranges::transform(soft.values, sharp.values, soft.values.begin(),
                         [=](float low, float full) { return low + share * (full - low); });
}
} // namespace

GapModel ModelGap(const WorkingFrame & first, const WorkingFrame & second, double voxelMm, bool withFlow)
{
  GapModel model{ .gapMm = MeanGapMm(first, second) };
  if (model.gapMm < 1.5 * voxelMm)
  {
    return model;
  }

  // The size of the detail that is lost across a gap grows about as the gap's root, on recordings of several probes.
  const Vector2 sigma = 0.2 * std::sqrt(model.gapMm) * PixelSizeMm(first.planeToWorld).cwiseInverse();
  model.firstSoft = Blur(first.values, sigma.x(), sigma.y());
  model.secondSoft = Blur(second.values, sigma.x(), sigma.y());
  model.follow = BestFollow(first, second, model.firstSoft, model.secondSoft);

  if (withFlow)
  {
    // The search starts from the tissue at rest, or moving with the probe, whichever fitted better.
    const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
    const auto start = [&](const Vector2 & pixel) -> Vector2
    { return (1 - model.follow) * ((firstToSecond * Vector3(pixel.x(), pixel.y(), 0)).head<2>() - pixel); };
    model.flow = FindFlow(first.values, second.values, start, PixelSizeMm(first.planeToWorld).mean(), model.gapMm);
  }

  // If detail decorrelates exponentially, to r across the gap, its best estimate in the middle is the frames' mean
  // times 2 sqrt(r) / (1 + r).
  PairMoments detail;
  VisitMatches(
    first, second, model,
    [&](const auto & a, const auto & b)
    { detail.Add(At(first.values, a) - At(model.firstSoft, a), At(second.values, b) - At(model.secondSoft, b)); });
  const double correlation = std::max(0.0, detail.Correlation());
  const auto kept = static_cast<float>(2 * std::sqrt(correlation) / (1 + correlation));
  RestoreDetail(model.firstSoft, first.values, kept);
  RestoreDetail(model.secondSoft, second.values, kept);
  return model;
}
} // namespace sono
