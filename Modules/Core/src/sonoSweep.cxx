#include "sonoSweep.h"

#include "sonoError.h"

namespace sono
{
Sweep::Pointer Sweep::FromPixels(std::shared_ptr<const FrameSource> source, std::span<const Pose> poses)
{
  if (!poses.empty() && poses.size() != source->Count())
  {
    throw Error("There are {} poses for {} frames.", poses.size(), source->Count());
  }
  auto sweep = New();
  sweep->frames.resize(source->Count());
  sweep->mask.bounds = { 0, 0, source->Format().columns, source->Format().rows };
  sweep->pixels = std::move(source);
  for (std::size_t index = 0; index < poses.size(); ++index)
  {
    if (const auto defect = FindDefect(poses[index], true))
    {
      sweep->frames[index].LeaveOut(FrameStatus::NoPose, fmt::format("the pose {}", *defect));
    }
    else
    {
      sweep->frames[index].imageToWorld = WithNormalColumn(poses[index]);
    }
  }
  return sweep;
}

Sweep::Pointer Sweep::Copy() const
{
  auto copy = New();
  copy->Graft(this);
  return copy;
}

void Sweep::Graft(const itk::DataObject * other)
{
  static_cast<SweepContents &>(*this) = dynamic_cast<const Sweep &>(*other);
  Modified();
}

std::vector<std::size_t> Sweep::UsableFrames() const
{
  std::vector<std::size_t> usable;
  for (std::size_t index = 0; index < frames.size(); ++index)
  {
    if (frames[index].IsUsable())
    {
      usable.push_back(index);
    }
  }
  return usable;
}

std::vector<std::size_t> Sweep::PosedFrames() const
{
  auto posed = UsableFrames();
  std::erase_if(posed, [&](std::size_t index) { return !frames[index].imageToWorld; });
  return posed;
}

Vector2 Sweep::PosedPixelSizeMm() const
{
  RequirePosedFrames();
  return PixelSizeMm(*frames[PosedFrames().front()].imageToWorld);
}

Recording & Sweep::EditRecording()
{
  const auto own = std::make_shared<Recording>(*recording);
  recording = own;
  return *own;
}

std::map<std::string, std::vector<std::size_t>> Sweep::FramesLeftOut() const
{
  std::map<std::string, std::vector<std::size_t>> byReason;
  for (std::size_t index = 0; index < frames.size(); ++index)
  {
    if (!frames[index].IsUsable() && frames[index].status != FrameStatus::OtherSweep)
    {
      byReason[frames[index].reason].push_back(index);
    }
  }
  return byReason;
}

void Sweep::RequirePictures() const
{
  if (!pixels || Format().Pixels() == 0)
  {
    throw Error("{} has no images, only tracker data. Pass it with `tracker`, beside the recording of the images.",
                name);
  }
  if (recording->IsRadioFrequency())
  {
    throw Error("{} holds radio-frequency data ({}). Convert it to B-mode images first.", name, recording->imageType);
  }
}

void Sweep::RequirePosedFrames(std::size_t count) const
{
  RequirePictures();
  const std::size_t posed = PosedFrames().size();
  if (posed >= count)
  {
    return;
  }
  std::string reasons;
  for (const auto & [reason, numbers] : FramesLeftOut())
  {
    reasons += fmt::format(" In {} of {}, {}.", numbers.size(), frames.size(), reason);
  }
  if (posed > 0)
  {
    throw Error("{} has {} valid frames, and {} are needed.{}", name, posed, count, reasons);
  }
  throw Error("{} has no valid frame.{}", name, reasons.empty() ? " None has a pose." : reasons);
}

void ForEachPicture(const Sweep & sweep, std::span<const std::size_t> frames,
                    const std::function<void(std::size_t, const Plane &)> & visit, const Progress & progress)
{
  constexpr std::size_t framesAtOnce = 16;
  for (std::size_t first = 0; first < frames.size(); first += framesAtOnce)
  {
    std::vector<Plane> pictures(std::min(framesAtOnce, frames.size() - first));
    std::ranges::transform(frames.subspan(first, pictures.size()), pictures.begin(),
                           [&](std::size_t index) { return sweep.pixels->ReadGrey(index); });
    ParallelFor(pictures.size(), [&](std::size_t i) { visit(frames[first + i], pictures[i]); });
    progress(static_cast<double>(first + pictures.size()) / static_cast<double>(frames.size()));
  }
  sweep.pixels->Verify();
}
} // namespace sono
