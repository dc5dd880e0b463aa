#include "sonoFanDetection.h"

#include "sonoError.h"
#include "sonoRegions.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** The pixels within `bounds` that differ from the ground in any of some frames. */
PixelWeights ImagedPixels(const Sweep & sweep, const Rectangle & bounds)
{

  Plane contrast(sweep.Format().columns, sweep.Format().rows);
  for (const std::size_t index : SomeOf(sweep.UsableFrames(), 12))
  {
    const auto frame = sweep.pixels->ReadGrey(index);
    const float ground = GroundOf(frame, bounds);
    std::ranges::transform(contrast.values, frame.values, contrast.values.begin(),
                           [&](float most, float value) { return std::max(most, std::abs(value - ground)); });
  }
  const float noise = 0.006F * std::ranges::max(contrast.values); // a grey level of lossy compression
  const PixelMask searched{ bounds, sweep.mask.weights };
  PixelWeights imaged(contrast.columns, contrast.rows);
  for (int row = 0; row < imaged.rows; ++row)
  {
    for (int column = 0; column < imaged.columns; ++column)
    {
      imaged(column, row) = searched.Contains(column, row) && contrast(column, row) > noise ? fullWeight : 0;
    }
  }
  const auto regions = RegionsOf(Majority(imaged, 2));
  PixelWeights largest(imaged.columns, imaged.rows);
  for (const auto & pixel : regions.empty() ? Region() : regions[0])
  {
    largest(pixel.x(), pixel.y()) = fullWeight;
  }
  return largest;
}

/** The first pixel of each row from the left (-1) or the right (+1), unless the frame's border cuts the row off. */
std::vector<Vector2> OutlineOf(const PixelWeights & area, const Rectangle & bounds, int side)
{
  std::vector<Vector2> outline;
  const int border = side < 0 ? bounds.column : bounds.column + bounds.columns - 1;
  for (int row = 0; row < area.rows; ++row)
  {
    for (int inward = 0; inward < bounds.columns; ++inward)
    {
      if (area(border - side * inward, row) > 0)
      {
        if (inward > 0)
        {
          outline.emplace_back(border - side * inward, row);
        }
        break;
      }
    }
  }
  return outline;
}

using Line = Eigen::ParametrizedLine<double, 2>;

/** The line down and outwards that the most outline points lie on. Shadows only dent the outline. */
std::optional<Line> FitSide(const std::vector<Vector2> & outline, int side)
{
  constexpr double tolerancePixels = 1.5;
  constexpr double leastAngleDeg = 3;
  const auto opens = [&](const Line & line) { return side * line.direction().x() > std::sin(Radians(leastAngleDeg)); };
  const std::size_t stride = std::max<std::size_t>(1, outline.size() / 60);
  std::vector<Vector2> best;
  for (std::size_t a = 0; a < outline.size(); a += stride)
  {
    for (std::size_t b = a + 4 * stride; b < outline.size(); b += stride)
    {
      const auto line = Line::Through(outline[a], outline[b]);
      std::vector<Vector2> near;
      if (opens(line))
      {
        std::ranges::copy_if(outline, std::back_inserter(near),
                             [&](const Vector2 & point) { return line.distance(point) < tolerancePixels; });
      }
      if (near.size() > best.size())
      {
        best = std::move(near);
      }
    }
  }
  // Counted in length, since a flat side crosses few rows.
  if (best.size() < 10 || (best.back() - best.front()).norm() < 0.2 * static_cast<double>(outline.size()))
  {
    return std::nullopt;
  }
  const Eigen::Map<const Eigen::Matrix2Xd> points(best[0].data(), 2, std::ssize(best));
  const Vector2 centre = points.rowwise().mean();
  const Eigen::Matrix2Xd centred = points.colwise() - centre;
  const Line fitted(centre, Vector2(centred.row(0).dot(centred.row(1)) / centred.row(1).squaredNorm(), 1).normalized());
  return opens(fitted) ? std::optional(fitted) : std::nullopt;
}

void FitRadii(const PixelWeights & area, Fan & fan)
{
  // Most beams must reach a radius, so that a mark which touches the fan does not widen it.
  constexpr int beams = 64;
  const double farthest = fan.apex.norm() + std::hypot(area.columns, area.rows);
  std::vector<double> starts;
  std::vector<double> ends;
  for (int beam = 0; beam < beams; ++beam)
  {
    const double angle = std::lerp(fan.fromDeg, fan.toDeg, (beam + 0.5) / beams);
    std::vector<double> inside;
    for (int step = 0; step < 2 * farthest; ++step)
    {
      const Eigen::Vector2i pixel = fan.PointAt(angle, step / 2.0).array().round().cast<int>();
      if (pixel.minCoeff() >= 0 && pixel.x() < area.columns && pixel.y() < area.rows && area(pixel.x(), pixel.y()) > 0)
      {
        inside.push_back(step / 2.0);
      }
    }
    if (!inside.empty())
    {
      starts.push_back(inside.front());
      ends.push_back(inside.back());
    }
  }
  fan.innerRadius = Quantile(starts, 0.25);
  fan.outerRadius = Quantile(ends, 0.85);
}
} // namespace

std::optional<Fan> FindFan(const Sweep & sweep)
{
  sweep.RequirePictures();
  // Frame grabbers and video codecs leave lines along the frame's edges.
  const auto & whole = sweep.mask.bounds;
  const int rim = std::min(6, std::min(whole.columns, whole.rows) / 20);
  const Rectangle bounds{ whole.column + rim, whole.row + rim, whole.columns - 2 * rim, whole.rows - 2 * rim };
  const auto area = ImagedPixels(sweep, bounds);
  const auto left = FitSide(OutlineOf(area, bounds, -1), -1);
  const auto right = FitSide(OutlineOf(area, bounds, +1), +1);
  if (!left || !right)
  {
    return std::nullopt;
  }
  const auto angleOf = [](const Line & line)
  { return Degrees(std::atan2(line.direction().x(), line.direction().y())); };
  Fan fan{ .apex = left->intersectionPoint(Eigen::Hyperplane<double, 2>(*right)),
           .fromDeg = angleOf(*left),
           .toDeg = angleOf(*right) };
  FitRadii(area, fan);

  // The rim's pixels are mixed with the ground, so all edges move in by one pixel.
  const double middle = (fan.fromDeg + fan.toDeg) / 2;
  const double shift = 1 / std::sin(Radians(fan.toDeg - middle));
  fan.apex = fan.PointAt(middle, shift);
  fan.innerRadius = std::max(0.0, fan.innerRadius + 1 - shift * std::cos(Radians(fan.toDeg - middle)));
  fan.outerRadius -= shift + 1;
  return fan;
}

Fan DetectFan(const Sweep & sweep)
{
  const auto fan = FindFan(sweep);
  if (!fan)
  {
    throw Error("{}: no fan was found, since the image has no two straight sides that open downwards. Give the fan's "
                "numbers to `fan`, or use `crop` or `mask`.",
                sweep.name);
  }
  return *fan;
}
} // namespace sono
