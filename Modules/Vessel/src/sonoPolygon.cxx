#include "sonoPolygon.h"
#include "sonoHermite.h"

namespace sono
{
namespace
{
double Cross(const Vector2 & a, const Vector2 & b)
{
  return a.x() * b.y() - a.y() * b.x();
}

const Vector2 & After(const Polygon & polygon, std::size_t corner)
{
  return polygon[corner + 1 == polygon.size() ? 0 : corner + 1];
}
} // namespace

std::vector<double> WaysAround(const Polygon & polygon)
{
  std::vector<double> ways{ 0 };
  ways.reserve(polygon.size() + 1);
  for (std::size_t corner = 0; corner < polygon.size(); ++corner)
  {
    ways.push_back(ways.back() + (After(polygon, corner) - polygon[corner]).norm());
  }
  return ways;
}

double SignedArea(const Polygon & polygon)
{
  double twice = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    twice += Cross(polygon[i], After(polygon, i));
  }
  return twice / 2;
}

Vector2 CentroidOf(const Polygon & polygon)
{
  Vector2 sum = Vector2::Zero();
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    sum += Cross(polygon[i], After(polygon, i)) * (polygon[i] + After(polygon, i));
  }
  return AreaOf(polygon) > 1e-9 ? Vector2(sum / (6 * SignedArea(polygon))) : polygon[0];
}

double CircularityOf(const Polygon & polygon)
{
  return 4 * std::numbers::pi * AreaOf(polygon) / std::pow(PerimeterOf(polygon), 2);
}

bool CrossesItself(const Polygon & polygon, bool open)
{
  const auto parts = [&](std::size_t edge, std::size_t other)
  {
    const Vector2 along = After(polygon, edge) - polygon[edge];
    return Cross(along, polygon[other] - polygon[edge]) * Cross(along, After(polygon, other) - polygon[edge]) < 0;
  };
  for (std::size_t a = 0; a < polygon.size(); ++a)
  {
    for (std::size_t b = a + 2; b + (open ? 1 : 0) < polygon.size(); ++b)
    {
      if (parts(a, b) && parts(b, a))
      {
        return true;
      }
    }
  }
  return false;
}

NearestPoint NearestOn(const Polygon & polygon, const Vector2 & point)
{
  NearestPoint nearest{ point, 0, INFINITY };
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    const Vector2 along = After(polygon, i) - polygon[i];
    const Vector2 foot =
      polygon[i] + along * std::clamp((point - polygon[i]).dot(along) / (along.squaredNorm() + 1e-18), 0.0, 1.0);
    if (const double squared = (point - foot).squaredNorm(); squared < nearest.signedDistance)
    {
      nearest = { foot, i, squared };
    }
    inside = inside != ((polygon[i].y() > point.y()) != (After(polygon, i).y() > point.y()) &&
                        Cross(along, point - polygon[i]) * along.y() > 0);
  }
  nearest.signedDistance = (inside ? -1 : 1) * std::sqrt(nearest.signedDistance);
  return nearest;
}

std::vector<double> CrossingsOf(const Polygon & polygon, const Vector2 & point, const Vector2 & direction)
{
  std::vector<double> crossings;
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    const double from = Cross(direction, polygon[i] - point);
    const double to = Cross(direction, After(polygon, i) - point);
    if ((from > 0) != (to > 0))
    {
      crossings.push_back((polygon[i] + from / (from - to) * (After(polygon, i) - polygon[i]) - point).dot(direction) /
                          direction.squaredNorm());
    }
  }
  std::ranges::sort(crossings);
  return crossings;
}

Polygon EvenlySpaced(const Polygon & polygon, std::size_t count)
{
  const double step = PerimeterOf(polygon) / static_cast<double>(count);
  Polygon even;
  double ahead = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    const Vector2 along = After(polygon, i) - polygon[i];
    for (; ahead < along.norm() && even.size() < count; ahead += step)
    {
      even.emplace_back(polygon[i] + ahead * along.normalized());
    }
    ahead -= along.norm();
  }
  even.resize(count, polygon[0]);
  return even;
}

Polygon CurveThrough(const Polygon & polygon, int pointsPerEdge, bool open)
{
  const auto count = std::ssize(polygon);
  const auto at = [&](std::ptrdiff_t i) -> Vector2
  {
    return !open        ? polygon[(i + count) % count]
           : i < 0      ? 2 * polygon[0] - polygon[1]
           : i == count ? 2 * polygon[count - 1] - polygon[count - 2]
                        : polygon[i];
  };
  const auto span = [&](std::ptrdiff_t i) { return std::sqrt((at(i + 1) - at(i)).norm()) + 1e-9; };
  const auto velocity = [&](std::ptrdiff_t i) -> Vector2
  {
    return (at(i) - at(i - 1)) / span(i - 1) - (at(i + 1) - at(i - 1)) / (span(i - 1) + span(i)) +
           (at(i + 1) - at(i)) / span(i);
  };
  Polygon curve;
  for (std::ptrdiff_t i = 0; i < count - (open ? 1 : 0); ++i)
  {
    const Vector2 leaving = span(i) * velocity(i);
    const Vector2 arriving = span(i) * velocity(i + 1);
    for (int step = 0; step < pointsPerEdge; ++step)
    {
      curve.push_back(Hermite(at(i), leaving, at(i + 1), arriving, static_cast<double>(step) / pointsPerEdge));
    }
  }
  curve.insert(curve.end(), polygon.end() - (open ? 1 : 0), polygon.end());
  return curve;
}

std::optional<Polygon> EllipseThrough(const Polygon & points, std::size_t count)
{
  const Eigen::Map<const Eigen::Matrix2Xd> given(points[0].data(), 2, std::ssize(points));
  Vector2 centre = given.rowwise().mean();
  const Eigen::Array2Xd offsets = given.colwise() - centre;
  // The ellipse is x' form x = 1. The ends of two axes have half of its inverse as their covariance.
  Eigen::Matrix2d form = (offsets.matrix() * offsets.matrix().transpose() / 2).inverse();
  if (points.size() > 4)
  {
    Eigen::MatrixXd terms(points.size(), 5);
    terms << offsets.row(0).square().transpose(), 2 * offsets.colwise().prod().transpose(),
      offsets.row(1).square().transpose(), offsets.transpose();
    const Eigen::VectorXd conic = (terms.transpose() * terms).ldlt().solve(terms.colwise().sum().transpose());
    form << conic[0], conic[1], conic[1], conic[2];
    const Vector2 shift = -form.inverse() * conic.tail<2>() / 2;
    form /= 1 + shift.dot(form * shift);
    centre += shift;
  }
  if (points.size() < 4 || !form.allFinite() || form(0, 0) <= 0 ||
      form.determinant() <= 1e-3 * std::pow(form.trace(), 2))
  {
    return std::nullopt;
  }
  const Eigen::Matrix2d fromCircle = Eigen::Matrix2d(form.llt().matrixU()).inverse();
  Polygon ellipse(count);
  for (std::size_t i = 0; i < count; ++i)
  {
    ellipse[i] = centre + fromCircle * DirectionAt(static_cast<double>(i) / static_cast<double>(count));
  }
  return ellipse;
}

Polygon OutlineAround(std::span<const Polygon> polygons, std::size_t count)
{
  Vector3 sums = Vector3::Zero();
  double narrowest = INFINITY;
  for (const Polygon & polygon : polygons)
  {
    sums += CentroidOf(polygon).homogeneous() / DiameterOf(polygon);
    narrowest = std::min(narrowest, DiameterOf(polygon));
  }
  Polygon outline(count);
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vector2 direction = DirectionAt(static_cast<double>(i) / static_cast<double>(count));
    double reach = narrowest / 8; // a waist between polygons that do not touch
    for (const Polygon & polygon : polygons)
    {
      for (const double crossing : CrossingsOf(polygon, sums.hnormalized(), direction))
      {
        reach = std::max(reach, crossing);
      }
    }
    outline[i] = sums.hnormalized() + reach * direction;
  }
  return outline;
}
} // namespace sono
