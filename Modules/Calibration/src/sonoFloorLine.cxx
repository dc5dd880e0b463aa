#include "sonoFloorLine.h"
#include "sonoError.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** In each strip of columns, the first strong echo: those below it are reverberations. */
std::vector<Vector2> FloorEchoes(const Plane & picture, const PixelMask & mask)
{
  const Rectangle & area = mask.bounds;
  const int width = std::max(1, area.columns / 48);
  // The probe's own ringing lies at the top.
  const int top = area.row + area.rows / 25;
  std::vector<std::pair<double, Vector2>> echoes;
  double strongest = 0;
  for (int left = area.column; left + width <= area.column + area.columns; left += width)
  {
    Signal profile = Signal::Zero(area.row + area.rows - top);
    for (int i = 0; i < profile.size() * width; ++i)
    {
      profile[i / width] +=
        mask.Contains(left + i % width, top + i / width) ? picture(left + i % width, top + i / width) : 0;
    }
    profile = Smooth(profile - Median(ListOfValues(profile)), 2);
    const double highest = profile.maxCoeff();
    for (const auto peak : PeaksOf(profile, 8))
    {
      if (profile[peak] > 0.7 * highest)
      {
        echoes.emplace_back(profile[peak],
                            Vector2(left + (width - 1) / 2.0 - area.Centre().x(), top + RefinePeak(profile, peak)));
        strongest = std::max(strongest, profile[peak]);
        break;
      }
    }
  }
  std::vector<Vector2> points;
  for (const auto & [height, point] : echoes)
  {
    if (height > 0.12 * strongest)
    {
      points.push_back(point);
    }
  }
  return points;
}

std::optional<FloorLine> LineThrough(const std::vector<Vector2> & points, double tolerance)
{
  std::vector<Vector2> best;
  for (std::size_t a = 0; a < points.size(); ++a)
  {
    for (std::size_t b = a + 4; b < points.size(); b += 2)
    {
      const auto line = Eigen::ParametrizedLine<double, 2>::Through(points[a], points[b]);
      std::vector<Vector2> near;
      std::ranges::copy_if(points, std::back_inserter(near),
                           [&](const Vector2 & point) { return line.distance(point) < tolerance; });
      best = near.size() > best.size() ? near : best;
    }
  }
  if (best.size() < 8 || 2 * best.size() < points.size())
  {
    return std::nullopt;
  }
  const Eigen::Map<const Eigen::Matrix2Xd> matrix(best[0].data(), 2, std::ssize(best));
  const Vector2 mean = matrix.rowwise().mean();
  const Eigen::Matrix2Xd centred = matrix.colwise() - mean;
  const double slope = centred.row(0).dot(centred.row(1)) / centred.row(0).squaredNorm();
  return FloorLine{ 0, mean.y() - slope * mean.x(), slope };
}
} // namespace

std::vector<FloorLine> FindFloorLines(const Sweep & sweep, std::size_t least, const Progress & progress)
{
  sweep.RequirePictures();
  std::vector<std::optional<FloorLine>> found(sweep.frames.size());
  ForEachPicture(
    sweep, sweep.UsableFrames(),
    [&](std::size_t index, const Plane & picture)
    { found[index] = LineThrough(FloorEchoes(picture, sweep.mask), std::max(1.5, sweep.mask.bounds.rows / 150.0)); },
    progress);
  std::vector<FloorLine> lines;
  for (std::size_t index = 0; index < found.size(); ++index)
  {
    if (found[index])
    {
      lines.push_back({ index, found[index]->middleRow, found[index]->slope });
    }
  }
  if (lines.size() < least)
  {
    throw Error(
      "{}: {} of {} frames show the floor as one bright line, and {} are needed. Lower the gain, or use `crop`.",
      sweep.name, lines.size(), found.size(), least);
  }
  return lines;
}
} // namespace sono
