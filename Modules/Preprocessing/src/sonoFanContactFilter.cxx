#include "sonoFanContactFilter.h"

#include "sonoError.h"

namespace sono
{
namespace
{
/** The angles between the first and the last bright place on one arc. */
Eigen::AlignedBox1d BrightAngles(const Plane & frame, double radius, const FanContactOptions & options)
{
  const Fan & fan = options.fan;
  const int steps = static_cast<int>(std::clamp(std::ceil(Radians(fan.toDeg - fan.fromDeg) * radius), 1.0, 1e5));
  const auto angleAt = [&](int step) { return std::lerp(fan.fromDeg, fan.toDeg, static_cast<double>(step) / steps); };

  std::vector<double> sumBefore{ 0 };
  for (int step = 0; step <= steps; ++step)
  {
    const Eigen::Vector2f point = fan.PointAt(angleAt(step), radius).cast<float>();
    const bool inside = point.minCoeff() >= 0 && point.x() <= frame.columns - 1 && point.y() <= frame.rows - 1;
    sumBefore.push_back(sumBefore.back() + (inside ? Sample(frame, point.x(), point.y()) : 0));
  }

  Eigen::AlignedBox1d bright;
  for (int step = 0; step <= steps; ++step)
  {
    const int first = std::max(0, step - options.smoothingPixels);
    const int end = std::min(steps, step + options.smoothingPixels) + 1;
    if (sumBefore[end] - sumBefore[first] > options.brightness * (end - first))
    {
      bright.extend(Eigen::Matrix<double, 1, 1>(angleAt(step)));
    }
  }
  return bright;
}
} // namespace

void FanContactFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  const auto & options = GetOptions();
  RequirePositive(options.fan.toDeg - options.fan.fromDeg, "The fan's opening angle");
  const auto narrow = [&](std::size_t index, const Plane & picture)
  {
    Frame & frame = sweep.frames[index];
    Eigen::AlignedBox1d bright;
    // The probe's own ringing is bright even in air, so the arcs start below it.
    for (const double depth : { 0.15, 0.3, 0.5, 0.7 })
    {
      bright.extend(BrightAngles(picture, std::lerp(options.fan.innerRadius, options.fan.outerRadius, depth), options));
    }
    if (bright.isEmpty())
    {
      frame.LeaveOut(FrameStatus::Skipped, "the fan shows no echo");
    }
    else
    {
      frame.fan =
        Fan{ options.fan.apex, bright.min()[0], bright.max()[0], options.fan.innerRadius, options.fan.outerRadius };
    }
  };
  ForEachPicture(sweep, sweep.UsableFrames(), narrow, ProgressOf(*this));
}
} // namespace sono
