#include "sonoArrangement.h"

#include "sonoStatistics.h"

namespace sono
{
bool Arrangement::Leans() const
{
  // The middle half of the tilts spans this much, so that one frame in a false match does not make a fan. It is well
  // above what a hand that slides gives: see PriorsOfHand.
  constexpr double leastSpread = Radians(14);
  const auto spreadOf = [&](int sweep)
  {
    const auto used = UsedFrames(layout, sweep);
    std::vector<double> tilts(used.size());
    std::ranges::transform(used, tilts.begin(),
                           [&](std::size_t index) { return std::asin(layout[index].turn(1, AxisAlong(sweep))); });
    return Quantile(tilts, 0.75) - Quantile(tilts, 0.25);
  };
  return std::max(spreadOf(transversal), spreadOf(longitudinal)) > leastSpread;
}

Placement Arrangement::Sheared(const Placement & frame, double radians) const
{
  const auto columnsAt = [](double crossing) { return Vector3(std::cos(crossing), 0, std::sin(crossing)); };
  Placement sheared = frame;
  sheared.face += frame.face.z() / std::sin(angle) * (columnsAt(angle + radians) - columnsAt(angle));
  if (frame.sweep == longitudinal)
  {
    sheared.turn = RotationBy(-radians * Vector3::UnitY()) * frame.turn;
  }
  return sheared;
}

FrameStep Arrangement::StepPerAngle(const Placement & frame) const
{
  // The derivative of Sheared() at 0.
  FrameStep step = FrameStep::Zero();
  step[TurnAbout(depthAxis)] = frame.sweep == longitudinal ? -1 : 0;
  step.segment<3>(ShiftAlong(0)) = frame.face.z() * Vector3(-1, 0, 1 / std::tan(angle));
  return step;
}

void Arrangement::Shear(double radians)
{
  std::ranges::for_each(layout, [&](Placement & frame) { frame = Sheared(frame, radians); });
  angle += radians;
}

Placement Arrangement::InOwnAxes(Placement frame, double angle)
{
  if (frame.sweep == longitudinal)
  {
    frame.Move(Rigid((angle - Radians(90)) * Vector3::UnitY(), Vector3::Zero()));
  }
  return frame;
}

Vector3 RotationVectorOf(const Matrix3 & turn)
{
  const Eigen::AngleAxisd about(turn);
  return about.angle() * about.axis();
}

FrameStep StepBetween(const Placement & from, const Placement & to)
{
  FrameStep step;
  step << RotationVectorOf(to.turn * from.turn.transpose()), to.face - from.face, to.squeezeMm - from.squeezeMm;
  return step;
}

Vector3 MoveInPlane(const Placement & from, const Placement & to, double middleDepthMm)
{
  const Matrix3 before = from.LocalToWorld().linear();
  const Matrix3 after = to.LocalToWorld().linear();
  const Vector3 shift = (before + after).transpose() * (to.PointAt(middleDepthMm) - from.PointAt(middleDepthMm)) / 2;
  return { shift.x(), shift.y(), RotationVectorOf(before.transpose() * after).z() };
}
} // namespace sono
