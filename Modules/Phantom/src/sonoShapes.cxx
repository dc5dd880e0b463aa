#include "sonoShapes.h"

#include "sonoRandom.h"

namespace sono
{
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
    return (point - axis.from - std::clamp((point - axis.from).dot(along) / along.squaredNorm(), 0.0, 1.0) * along)
             .norm() -
           radiusMm;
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
  const Eigen::Array3f perMm =
    (random.UniformVector(0.7, 1.3).array() * Eigen::Array3d(0.11, 0.27, 0.09)).cast<float>();
  return [=](const Vector3 & point)
  {
    if (std::abs(depthMm - point.y()) > 2 * waveMm + 4)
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
