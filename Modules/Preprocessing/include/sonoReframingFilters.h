#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct ScalingOptions
{
  double factor = 1;
};

/** Resizes the frames, smoothing them first if they shrink. Poses, masks and the pixel size follow. */
class ScalingFilter : public WithOptions<SweepFilter, ScalingOptions>
{
public:
  sonoFilterMacro(ScalingFilter, SweepFilter);

protected:
  ScalingFilter() = default;
  void Change(Sweep & sweep) override;
};

struct CuttingOptions
{
  bool crop = false;  // to the mask's bounds
  bool blank = false; // what lies outside the mask becomes 0
};

/** Removes for good what other filters only mark, for a sweep that is to be stored. Skipped frames always go, so the
 * others get new numbers. */
class CuttingFilter : public WithOptions<SweepFilter, CuttingOptions>
{
public:
  sonoFilterMacro(CuttingFilter, SweepFilter);

protected:
  CuttingFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
