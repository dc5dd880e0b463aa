#include "sonoCatheterPath.h"
#include "sonoError.h"
#include "sonoHermite.h"
#include "sonoSmoothingSpline.h"

namespace sono
{
namespace
{
constexpr double pathStepMm = 0.05;

std::vector<double> ChordLengthsOf(const std::vector<Vector3> & points)
{
  std::vector<double> lengthsMm(points.size());
  for (std::size_t i = 1; i < points.size(); ++i)
  {
    lengthsMm[i] = lengthsMm[i - 1] + (points[i] - points[i - 1]).norm();
  }
  if (const double lengthMm = lengthsMm.empty() ? 0 : lengthsMm.back(); !(lengthMm >= 0.5 && lengthMm <= 5000))
  {
    throw Error("The path has {} points and is {:.3g} mm long. It must be 0.5 to 5000 mm long; are its coordinates in "
                "millimetres?",
                points.size(), lengthMm);
  }
  return lengthsMm;
}
} // namespace

CatheterPath::CatheterPath(const std::vector<Vector3> & dense)
  : m_LengthsMm(ChordLengthsOf(dense))
{
  Matrix3 axes = Matrix3::Identity();
  for (std::size_t i = 0; i < dense.size(); ++i)
  {
    const Vector3 tangent = dense[std::min(i + 1, dense.size() - 1)] - dense[i - (i > 0 ? 1 : 0)];
    axes = Eigen::Quaterniond::FromTwoVectors(axes.col(2), tangent) * axes;
    m_Frames.push_back(Eigen::Translation3d(dense[i]) * Pose(axes));
  }
}

CatheterPath CatheterPath::Through(const std::vector<Vector3> & points, const Shape & shape)
{
  const auto chordsMm = ChordLengthsOf(points);
  const auto last = std::ssize(points) - 1;
  if (const auto same = std::ranges::adjacent_find(chordsMm); same != chordsMm.end())
  {
    throw Error("Points {} and {} of the path are the same.", same - chordsMm.begin() + 1, same - chordsMm.begin() + 2);
  }
  const auto spanMm = [&](std::ptrdiff_t i) { return chordsMm[i + 1] - chordsMm[i]; };
  const auto chord = [&](std::ptrdiff_t i) -> Vector3 { return (points[i + 1] - points[i]) / spanMm(i); };
  const auto direction = [&](std::ptrdiff_t i, double side) -> Vector3
  {
    if (i == 0 || i == last)
    {
      // An end goes on as a circle through its three points does, and does not straighten.
      const auto [outer, inner] =
        i == 0 ? std::pair<std::ptrdiff_t, std::ptrdiff_t>(0, std::min<std::ptrdiff_t>(1, last - 1))
               : std::pair(last - 1, std::max<std::ptrdiff_t>(0, last - 2));
      const Vector3 beside = (spanMm(inner) * chord(outer) + spanMm(outer) * chord(inner)).normalized();
      return (1 - shape.tension) * (2 * beside.dot(chord(outer)) * chord(outer) - beside);
    }
    const double share = spanMm(i) / (spanMm(i - 1) + spanMm(i));
    return (1 - shape.tension) * (share * (1 + shape.bias) * (1 + side * shape.continuity) * chord(i - 1) +
                                  (1 - share) * (1 - shape.bias) * (1 - side * shape.continuity) * chord(i));
  };
  std::vector<Vector3> dense;
  std::vector<std::size_t> known;
  for (std::ptrdiff_t i = 0; i < last; ++i)
  {
    known.push_back(dense.size());
    const int steps = static_cast<int>(std::ceil(spanMm(i) / pathStepMm));
    for (int step = 0; step < steps; ++step)
    {
      dense.push_back(Hermite<Vector3>(points[i], spanMm(i) * direction(i, 1), points[i + 1],
                                       spanMm(i) * direction(i + 1, -1), static_cast<double>(step) / steps));
    }
  }
  known.push_back(dense.size());
  dense.push_back(points.back());
  CatheterPath path(dense);
  std::ranges::transform(known, std::back_inserter(path.m_KnownMm),
                         [&](std::size_t index) { return path.m_LengthsMm[index]; });
  return path;
}

CatheterPath CatheterPath::Along(const std::vector<Vector3> & points, double smoothingMm)
{
  const auto chordsMm = ChordLengthsOf(points);
  const auto count = std::ssize(points);
  const SmoothingSpline spline(0, chordsMm.back(), 2 * pathStepMm, chordsMm,
                               Eigen::VectorXd::Constant(count, chordsMm.back() / static_cast<double>(count)),
                               std::max(1e-6, std::pow(smoothingMm, 4)));
  const Eigen::MatrixXd knots = spline.Fit(Eigen::Matrix3Xd::Map(points[0].data(), 3, count).transpose());
  std::vector<Vector3> dense(knots.rows());
  for (Eigen::Index i = 0; i < knots.rows(); ++i)
  {
    dense[i] = knots.row(i).transpose();
  }
  return CatheterPath(dense);
}

Pose CatheterPath::FrameAt(double lengthMm) const
{
  const auto after = std::clamp<std::ptrdiff_t>(std::ranges::upper_bound(m_LengthsMm, lengthMm) - m_LengthsMm.begin(),
                                                1, std::ssize(m_Frames) - 1);
  return Interpolate(
    m_Frames[after - 1], m_Frames[after],
    std::clamp((lengthMm - m_LengthsMm[after - 1]) / (m_LengthsMm[after] - m_LengthsMm[after - 1] + 1e-15), 0.0, 1.0));
}

double CatheterPath::CurvatureAt(double lengthMm) const
{
  return (FrameAt(lengthMm + 0.5).linear().col(2) - FrameAt(lengthMm - 0.5).linear().col(2)).norm();
}

BiplanePoints Triangulate(const BiplaneViews & views)
{
  RequirePositive(views.pixelMm.minCoeff(), "The X-ray pixel size");
  const double angle = Radians(views.angleDeg);
  if (std::abs(std::sin(angle)) < 0.3)
  {
    throw Error("Views that are {:g} degrees apart do not determine the depth.", views.angleDeg);
  }
  Eigen::ArrayXd gapsMm(views.front.size());
  for (Eigen::Index i = 0; i < gapsMm.size(); ++i)
  {
    gapsMm[i] = views.side.at(i).y() * views.pixelMm.y() - views.front[i].y() * views.pixelMm.x();
  }
  gapsMm -= gapsMm.size() > 0 ? gapsMm.mean() : 0;
  BiplanePoints found{ {}, gapsMm.size() > 0 ? std::sqrt(gapsMm.square().mean()) : 0 };
  for (Eigen::Index i = 0; i < gapsMm.size(); ++i)
  {
    const Vector2 frontMm = views.front[i] * views.pixelMm.x();
    found.points.emplace_back(frontMm.x(), frontMm.y() + gapsMm[i] / 2,
                              (views.side[i].x() * views.pixelMm.y() - frontMm.x() * std::cos(angle)) /
                                std::sin(angle));
  }
  return found;
}
} // namespace sono
