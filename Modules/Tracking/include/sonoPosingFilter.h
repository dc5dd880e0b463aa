#pragma once

#include "sonoSweepFilter.h"
#include "sonoTracking.h"

namespace sono
{
/** Gives each frame its pose from the recorded and the fixed transforms. A frame whose chain is not valid is left out,
 *  with the reason. Throws if no chain leads from the image to the world. */
class PosingFilter : public WithOptions<SweepFilter, PosingOptions>
{
public:
  sonoFilterMacro(PosingFilter, SweepFilter);

  /** Whether the sweep's and the options' transforms lead from the image to the world. */
  static bool CanPose(const Sweep & sweep, const Options & options);

protected:
  PosingFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
