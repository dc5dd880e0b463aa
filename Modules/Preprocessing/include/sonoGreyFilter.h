#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct GreyOptions
{
  int medianPasses = 0; // of 3 x 3 pixels
  double sigmaPixels = 0;
  std::optional<std::pair<double, double>> window = std::nullopt; // these values become 0 and 255, in 8 bits
};

/** Smooths and rescales the grey of each frame, in the order of the options. Nothing spreads in from beyond the mask.
 */
class GreyFilter : public WithOptions<SweepFilter, GreyOptions>
{
public:
  sonoFilterMacro(GreyFilter, SweepFilter);

protected:
  GreyFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
