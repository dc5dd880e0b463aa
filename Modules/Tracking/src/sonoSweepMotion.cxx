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
  constexpr double leastStepMm = 2; // far above a tracker's jitter, which would else add to the length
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
    const Vector3 centre = poseAt(i) * sweep.mask.bounds.Centre();
    const double stepMm = (centre - reached).norm();
    if (stepMm >= leastStepMm || i + 1 == posed.size())
    {
      motion.lengthMm += stepMm;
      reached = centre;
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
