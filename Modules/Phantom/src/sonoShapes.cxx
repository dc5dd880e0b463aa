#include "sonoShapes.h"

#include "sonoRandom.h"

namespace sono
{
float LatticeNoise(std::uint64_t seed, const Eigen::Array3d & point)
{
  const Eigen::Array3d floor = point.floor();
  const Eigen::Array3f part = (point - floor).cast<float>();
  const Eigen::Array3f share = part.square() * (3 - 2 * part); // the smoothstep, which has no kink at the lattice
  const Eigen::Array<std::int64_t, 3, 1> cell = floor.cast<std::int64_t>();
  const auto at = [&](int x, int y, int z)
  {
    const auto bits = static_cast<std::int32_t>(Hash(seed, cell.x() + x, cell.y() + y, cell.z() + z));
    return static_cast<float>(bits) * 0x1p-31F; // from -1 to 1
  };
  const auto mix = [](float a, float b, float t) { return a + t * (b - a); };
  const auto alongX = [&](int y, int z) { return mix(at(0, y, z), at(1, y, z), share.x()); };
  return mix(mix(alongX(0, 0), alongX(1, 0), share.y()), mix(alongX(0, 1), alongX(1, 1), share.y()), share.z());
}

double DistanceFromEllipse(const Vector2 & scaled, const Vector2 & halfMm)
{
  constexpr double atCentre = 1e-6; // where the slope has no direction
  const double radius = scaled.norm();
  return radius < atCentre ? -halfMm.minCoeff() : (radius - 1) * radius / scaled.cwiseQuotient(halfMm).norm();
}

Shape BoxShape(const Box & box)
{
  return [box](const Vector3 & point)
  {
    const Vector3 beyond = (point - box.center()).cwiseAbs() - box.sizes() / 2;
    return beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0);
  };
}

Shape SphereShape(const Sphere & sphere)
{
  return [sphere](const Vector3 & point) { return (point - sphere.centre).norm() - sphere.diameterMm / 2; };
}

Shape CapsuleShape(const Segment & axis, double radiusMm)
{
  return [=, along = Vector3(axis.to - axis.from)](const Vector3 & point)
  {
    const double share = std::clamp((point - axis.from).dot(along) / along.squaredNorm(), 0.0, 1.0);
    return (point - axis.from - share * along).norm() - radiusMm;
  };
}

Shape Union(std::vector<Shape> shapes)
{
  return [shapes = std::move(shapes)](const Vector3 & point)
  {
    double nearest = HUGE_VAL;
    for (const auto & shape : shapes)
    {
      nearest = std::min(nearest, shape(point));
    }
    return nearest;
  };
}

Shape Grown(Shape shape, double byMm)
{
  return [shape = std::move(shape), byMm](const Vector3 & point) { return shape(point) - byMm; };
}

Shape LayerShape(double depthMm, double waveMm, std::uint64_t seed)
{
  Random random(seed);
  const Eigen::Array3f phases = random.UniformVector(0, 2 * std::numbers::pi).cast<float>();
  // Three waves, 23 to 70 mm long: across the vessel, aslant and along it. Their heights add up to twice `waveMm`.
  const Eigen::Array3d usualRadiansPerMm(0.11, 0.27, 0.09);
  const Eigen::Array3f perMm = (random.UniformVector(0.7, 1.3).array() * usualRadiansPerMm).cast<float>();
  return [=](const Vector3 & point)
  {
    constexpr double farMm = 4; // from the waves' crests; there a bound on the distance will do, and saves the sines
    if (std::abs(depthMm - point.y()) > 2 * waveMm + farMm)
    {
      return depthMm - point.y() - std::copysign(2 * waveMm, depthMm - point.y());
    }
    const Eigen::Vector3f at = point.cast<float>();
    const float wave = 0.9F * std::sin(perMm[0] * at.x() + phases[0]) +
                       0.4F * std::sin(perMm[1] * (at.x() + 0.3F * at.z()) + phases[1]) +
                       0.7F * std::sin(perMm[2] * at.z() + phases[2]);
    return depthMm + waveMm * wave - point.y();
  };
}

Shape StrandShape(const Vector2 & halfMm, double turnRadians, double raggedness, std::uint64_t seed)
{
  // A long section lies flatter, as the layers of the body do.
  constexpr double longHalfMm = 10;
  const Eigen::Matrix2d turn = Eigen::Rotation2Dd(turnRadians * std::min(1.0, longHalfMm / halfMm.x())).matrix();
  const Eigen::Array3f phases = Random(seed).UniformVector(0, 2 * std::numbers::pi).cast<float>();
  return [=](const Vector3 & point)
  {
    Vector2 scaled = (turn * point.head<2>()).cwiseQuotient(halfMm);
    // Two waves run across the section, and travel along the strand. One bends it, and one changes its thickness.
    constexpr double mmPerRadian = 12;
    constexpr float bendRate = 1.7F, swellRate = 1.3F; // radians in a half axis
    const Eigen::Array3f at(scaled.x(), scaled.y(), point.z() / mmPerRadian);
    const float bend = 2 * std::sin(bendRate * at.x() + phases[0] + at.z());
    const float swell = at.y() * 2 * std::sin(swellRate * at.x() + phases[1] - at.z());
    scaled.y() += raggedness * (bend + swell);
    return DistanceFromEllipse(scaled, halfMm);
  };
}

Shape FlakesShape(const Vector3 & sizeMm, double level, std::uint64_t seed)
{
  constexpr double tiltRadians = 0.2; // the standard deviation of the patches' slant
  const Eigen::Matrix3d toCells = sizeMm.cwiseInverse().asDiagonal() *
                                  Eigen::AngleAxisd(tiltRadians * Random(seed).Normal(), Vector3::UnitZ()).matrix();
  return [=](const Vector3 & point) { return (level - LatticeNoise(seed, toCells * point)) * sizeMm.minCoeff(); };
}

Pose Arc::FrameAt(double lengthMm) const
{
  Pose frame = Pose::Identity();
  frame.linear() << tangent, inward, tangent.cross(inward);
  frame.translation() = start;
  const double angle = curvature * lengthMm;
  const Vector3 reached =
    curvature == 0 ? Vector3(lengthMm, 0, 0) : Vector3(std::sin(angle), 1 - std::cos(angle), 0) / curvature;
  return frame * Rigid({ 0, 0, angle }, reached);
}

Vector3 Arc::Locate(const Vector3 & point) const
{
  const Vector3 offset = point - start;
  Vector3 local(offset.dot(tangent), offset.dot(inward), offset.dot(tangent.cross(inward)));
  if (curvature == 0 || local.x() <= 0)
  {
    return local;
  }
  const Vector2 fromCentre(local.x(), 1 / curvature - local.y());
  return { std::atan2(fromCentre.x(), fromCentre.y()) / curvature, 1 / curvature - fromCentre.norm(), local.z() };
}

Vector3 Tube::CentreAt(double lengthMm) const
{
  const auto offset = sectionAt(lengthMm).offsetMm;
  return arc.FrameAt(lengthMm) * Vector3(0, offset.x(), offset.y());
}

double Tube::operator()(const Vector3 & point) const
{
  const Vector3 place = arc.Locate(point);
  const auto [radius, offset] = sectionAt(std::max(place.x(), 0.0));
  return Vector3(std::min(place.x(), 0.0), place.y() - offset.x(), place.z() - offset.y()).norm() - radius;
}
} // namespace sono
