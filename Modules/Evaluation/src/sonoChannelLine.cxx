#include "sonoChannelLine.h"

#include "sonoError.h"
#include "sonoRoundFinder.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** Of the round shapes in the frame, the one closest to the radius. */
std::optional<Vector2> FindChannel(const Plane & frame, const PixelMask & mask, const Vector2 & pixelMm,
                                   double radiusMm)
{
  const Vector2 sigma = std::max(0.2, RoundFinder::SmoothingMm(radiusMm)) * pixelMm.cwiseInverse();
  const Plane smooth = Blur(frame, sigma.x(), sigma.y());
  const auto greyAt = [&](const Vector3 & point)
  {
    const Eigen::Vector2f pixel = point.head<2>().cwiseQuotient(pixelMm).cast<float>();
    return mask.Contains(static_cast<int>(std::lround(pixel.x())), static_cast<int>(std::lround(pixel.y())))
             ? Sample(smooth, pixel.x(), pixel.y())
             : NAN;
  };
  std::vector<Vector3> places;
  const double step = RoundFinder::SearchStepMm(radiusMm);
  for (int j = 0; j * step < frame.rows * pixelMm.y(); ++j)
  {
    for (int i = 0; i * step < frame.columns * pixelMm.x(); ++i)
    {
      places.emplace_back(i * step, j * step, 0);
    }
  }
  auto rounds = RoundFinder(greyAt, radiusMm, true).Find(places, 4);
  if (rounds.empty())
  {
    return std::nullopt;
  }
  std::erase_if(rounds,
                [strongest = rounds[0].contrast](const Round & round) { return round.contrast < strongest / 2; });
  return std::ranges::min(rounds, {}, [&](const Round & round) { return std::abs(round.radiusMm - radiusMm); })
    .centre.head<2>()
    .cwiseQuotient(pixelMm);
}
} // namespace

ChannelLine FitChannelLine(const Sweep & sweep, double diameterMm, const Progress & progress)
{
  constexpr std::size_t fewestFrames = 5;
  sweep.RequirePosedFrames(fewestFrames);
  const auto posed = sweep.PosedFrames();
  const Vector2 pixelMm = sweep.PosedPixelSizeMm();
  if (!(diameterMm >= 6 * pixelMm.maxCoeff() && diameterMm <= sweep.mask.bounds.columns * pixelMm.x()))
  {
    throw Error("A channel of {:g} mm cannot be found in frames that are {:.3g} mm wide, with pixels of {:.3g} mm.",
                diameterMm, sweep.mask.bounds.columns * pixelMm.x(), pixelMm.maxCoeff());
  }
  std::vector<std::optional<Vector2>> found(sweep.frames.size());
  ForEachPicture(
    sweep, posed,
    [&](std::size_t index, const Plane & frame)
    { found[index] = FindChannel(frame, sweep.mask, pixelMm, diameterMm / 2); },
    progress);

  ChannelLine line;
  line.sweep = sweep.Copy();
  Eigen::Matrix3Xd points(3, posed.size());
  for (const std::size_t index : posed)
  {
    if (const auto & pixel = found[index])
    {
      line.centres.push_back({ index, *pixel, *sweep.frames[index].imageToWorld * Vector3(pixel->x(), pixel->y(), 0) });
      points.col(std::ssize(line.centres) - 1) = line.centres.back().point;
    }
    else
    {
      line.sweep->frames[index].LeaveOut(FrameStatus::Skipped,
                                         fmt::format("no round section of {:g} mm shows in it", diameterMm));
    }
  }
  if (line.centres.size() < std::max(fewestFrames, posed.size() / 10))
  {
    throw Error("{}: only {} of {} frames show a round section of {:g} mm. Is that the channel's diameter, and do the "
                "frames cut across it?",
                sweep.name, line.centres.size(), posed.size(), diameterMm);
  }

  points.conservativeResize(3, std::ssize(line.centres));
  line.point = points.rowwise().mean();
  points.colwise() -= line.point;
  line.direction = Eigen::SelfAdjointEigenSolver<Matrix3>(points * points.transpose()).eigenvectors().col(2);
  line.direction *= line.direction.dot(line.centres.back().point - line.centres.front().point) < 0 ? -1 : 1;
  line.lengthMm = (line.direction.transpose() * points).maxCoeff() - (line.direction.transpose() * points).minCoeff();
  std::vector<double> distances;
  distances.reserve(line.centres.size());
  for (auto & centre : line.centres)
  {
    distances.push_back(centre.distanceMm = (centre.point - line.point).cross(line.direction).norm());
  }
  line.distanceMm = Summarise(distances);
  if (line.lengthMm < 10 * line.distanceMm.rms)
  {
    line.sweep->warnings.push_back(fmt::format(
      "{}: the centres spread over only {:.1f} mm, so the line's direction is uncertain and the error too low.",
      sweep.name, line.lengthMm));
  }
  if (line.distanceMm.largest > diameterMm)
  {
    line.sweep->warnings.push_back(fmt::format(
      "{}: some centres lie more than a diameter off the line. If the frames show other round things, use `crop`.",
      sweep.name));
  }
  return line;
}
} // namespace sono
