#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct FrameSelectionOptions
{
  std::size_t step = 1; // keeps frames 0, step, 2 step, ...
};

/** Marks the frames that are not selected as skipped. */
class FrameSelectionFilter : public WithOptions<SweepFilter, FrameSelectionOptions>
{
public:
  sonoFilterMacro(FrameSelectionFilter, SweepFilter);

protected:
  FrameSelectionFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
