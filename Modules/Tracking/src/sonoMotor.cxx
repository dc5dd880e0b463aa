#include "sonoPoseLog.h"
#include "sonoSweep.h"

namespace sono
{
namespace
{
Pose TurnAbout(const Vector3 & pointMm, const Vector3 & axis, double degrees)
{
  return Eigen::Translation3d(pointMm) * Rigid(Radians(degrees) * axis, Vector3::Zero()) *
         Eigen::Translation3d(-pointMm);
}

std::string DescribeMotor(const MotorOptions & motor, double depthMm, double axisColumn)
{
  if (motor.frameTiltDeg)
  {
    return fmt::format("tilts by {:g} degrees a frame, about a line {:g} mm deep", *motor.frameTiltDeg, depthMm);
  }
  if (motor.frameTurnDeg)
  {
    return fmt::format("turns by {:g} degrees a frame, about column {:g}", *motor.frameTurnDeg, axisColumn);
  }
  return fmt::format("slides by {:g} mm a frame", motor.frameDistanceMm.value_or(0));
}
} // namespace

PoseLog PosesOfMotor(const MotorOptions & motor, const Sweep & sweep, const Vector2 & pixelMm)
{
  PoseLog log{ .name = "the motor", .rows = PosesOf(sweep, "") };
  const Rectangle area = log.rows.empty() ? Rectangle{} : *log.rows[0].imageArea;
  const double axisColumn = motor.axisColumn.value_or(area.column + (area.columns - 1) / 2.0);
  const double depthMm = motor.axisDepthMm.value_or(0);
  const double middle = (static_cast<double>(log.rows.size()) - 1) / 2;
  for (PoseRow & row : log.rows)
  {
    const auto step = static_cast<double>(*row.frame);
    const Eigen::Translation3d slide(0, 0, step * motor.frameDistanceMm.value_or(0));
    const Pose tilt = TurnAbout({ 0, depthMm, 0 }, Vector3::UnitX(), (step - middle) * motor.frameTiltDeg.value_or(0));
    const Pose turn =
      TurnAbout({ axisColumn * pixelMm.x(), 0, 0 }, Vector3::UnitY(), step * motor.frameTurnDeg.value_or(0));
    row.storedToWorld = slide * tilt * turn * Eigen::Scaling(pixelMm.x(), pixelMm.y(), pixelMm.mean());
  }
  log.understood.emplace_back("motor", DescribeMotor(motor, depthMm, axisColumn));
  return log;
}
} // namespace sono
