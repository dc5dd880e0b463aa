#include "sonoSweepMotion.h"

namespace sono
{
double CornerDistanceMm(const Pose & first, const Pose & second, const Rectangle & area)
{
  double distanceMm = 0;
  for (const Vector3 & corner : area.Corners())
  {
    distanceMm = std::max(distanceMm, (first * corner - second * corner).norm());
  }
  return distanceMm;
}

SweepMotion MeasureMotion(const Sweep & sweep)
{
  sweep.RequirePosedFrames();
  const auto posed = sweep.PosedFrames();
  const auto poseAt = [&](std::size_t i) { return *sweep.frames[posed[i]].imageToWorld; };
  SweepMotion motion{ .frameBeforeGap = posed[0] };
  Vector3 reached = poseAt(0) * sweep.mask.bounds.Centre();
  for (std::size_t i = 1; i < posed.size(); ++i)
  {
    if (const double gapMm = CornerDistanceMm(poseAt(i - 1), poseAt(i), sweep.mask.bounds); gapMm > motion.largestGapMm)
    {
      motion.largestGapMm = gapMm;
      motion.frameBeforeGap = posed[i - 1];
    }
    if (const Vector3 centre = poseAt(i) * sweep.mask.bounds.Centre();
        (centre - reached).norm() >= 2 || i + 1 == posed.size())
    {
      motion.lengthMm += (centre - std::exchange(reached, centre)).norm();
    }
  }
  const auto startS = sweep.frames[posed.front()].timeS;
  const auto endS = sweep.frames[posed.back()].timeS;
  if (startS && endS > startS)
  {
    motion.speedMmPerS = motion.lengthMm / (*endS - *startS);
  }
  return motion;
}
} // namespace sono
