#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct FanContactOptions
{
  Fan fan;
  double brightness = 30;   // darker than this, the probe does not touch the skin
  int smoothingPixels = 10; // along the arc, to each side
};

/** A convex probe often touches the skin with part of its face only. This narrows each frame's fan to the angles that
 *  show echoes, and leaves out frames that have none. */
class FanContactFilter : public WithOptions<SweepFilter, FanContactOptions>
{
public:
  sonoFilterMacro(FanContactFilter, SweepFilter);

protected:
  FanContactFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
