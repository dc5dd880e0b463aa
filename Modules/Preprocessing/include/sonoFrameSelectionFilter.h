#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct FrameSelectionOptions
{
  std::size_t step = 1; // keeps frames first, first + step, ...
  std::size_t first = 0;
  std::optional<std::size_t> last = std::nullopt;
  bool keepRepeats = false; // frames of a video that show nothing new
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
