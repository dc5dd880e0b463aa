#include "sonoFrameSelectionFilter.h"
#include "sonoError.h"

namespace sono
{
void FrameSelectionFilter::Change(Sweep & sweep)
{
  const auto & [step, first, last, keepRepeats] = GetOptions();
  RequirePositive(static_cast<double>(step), "The step between frames");
  if (const std::size_t named = std::max(first, last.value_or(0)); named > 0 && named >= sweep.frames.size())
  {
    throw Error("{} has no frame {}: it has {} frames, which count from 0.", sweep.name, named, sweep.frames.size());
  }
  // A repeat stands in for the frame that it repeats if that one is not selected.
  bool pictureIsUsed = false;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    Frame & frame = sweep.frames[index];
    pictureIsUsed = pictureIsUsed && sweep.recording->FieldOf(index, repeatField);
    if (index < first || index > last.value_or(index))
    {
      frame.LeaveOut(FrameStatus::Skipped, "the frame is outside the range");
    }
    else if ((index - first) % step != 0)
    {
      frame.LeaveOut(FrameStatus::Skipped, fmt::format("the frame is skipped by the step of {}", step));
    }
    else if (pictureIsUsed && !keepRepeats)
    {
      frame.LeaveOut(FrameStatus::Skipped, "the frame repeats the one before");
    }
    pictureIsUsed = pictureIsUsed || frame.IsUsable();
  }
}
} // namespace sono
