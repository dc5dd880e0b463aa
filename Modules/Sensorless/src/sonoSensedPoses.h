#pragma once

#include "sonoDriftCorrection.h"
#include "sonoSpeckleTrackingFilter.h"

namespace sono
{
/** The poses that these frames have, without their scale. */
inline SensedPoses SensedPosesOf(const Sweep & sweep, const std::vector<std::size_t> & frames, const Vector2 & pixelMm)
{
  SensedPoses sensed(frames.size());
  for (std::size_t i = 0; i < frames.size(); ++i)
  {
    if (const auto & pose = sweep.frames[frames[i]].imageToWorld)
    {
      sensed[i] = WithNormalColumn(*pose * ImageToCentred(sweep, pixelMm).inverse());
      sensed[i]->linear() = NearestRotation(sensed[i]->linear());
    }
  }
  return sensed;
}
} // namespace sono
