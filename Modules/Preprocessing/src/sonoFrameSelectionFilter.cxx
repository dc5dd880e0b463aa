#include "sonoFrameSelectionFilter.h"

#include "sonoError.h"

namespace sono
{
void FrameSelectionFilter::Change(Sweep & sweep)
{
  const std::size_t step = GetOptions().step;
  RequirePositive(static_cast<double>(step), "The step between frames");
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    if (index % step != 0)
    {
      sweep.frames[index].LeaveOut(FrameStatus::Skipped, fmt::format("the frame is skipped by the step of {}", step));
    }
  }
}
} // namespace sono
