#include "sonoImagePoseJudge.h"

#include <fmt/format.h>

namespace sono
{
namespace
{
bool IsSeen(const FixedTransforms::value_type & tool)
{
  return tool.second.status == ToolStatus::Ok;
}

bool AreSamePlace(const Pose & a, const Pose & b)
{
  // Above the rounding of a few floats at 2 m, and below the jitter of trackers.
  constexpr double toleranceMm = 0.003;
  constexpr double reach = 100; // pixels or millimetres, so that a turn shows too
  const std::array points{ Vector3(0, 0, 0), Vector3(reach, 0, 0), Vector3(0, reach, 0) };
  return std::ranges::all_of(points,
                             [&](const Vector3 & point) { return (a * point - b * point).norm() < toleranceMm; });
}

/** The image in the coordinates in which a tool is given, if a seen tool leads there. */
std::optional<Pose> ImageIn(const std::string & frame, const PoseSighting & sighting)
{
  const auto & [name, pose, isNamed] = sighting.image;
  if (frame == name.to)
  {
    return pose;
  }
  const auto link = sighting.tools.find({ name.to, frame });
  return link != sighting.tools.end() && IsSeen(*link) ? std::optional<Pose>(link->second.pose * pose) : std::nullopt;
}

/** Whether the image's pose is given against this tool, or against something fixed to it. */
bool IsBaseOf(const ImagePose & image, const TransformName & tool)
{
  return tool.from == image.name.to || (tool.from == "Reference" && tool.to != image.name.to);
}

bool MayCarry(const ImagePose & image, const TransformName & tool)
{
  return !IsBaseOf(image, tool) && MayBeProbe(tool);
}

bool IsCalibration(const TransformName & name)
{
  return name.to == "Probe" || name.to.starts_with("Transducer") || name.to.ends_with("Image");
}

/** A hidden probe stands still against the tracker, while the reference may move. */
bool StandsStill(const PoseSighting & a, const PoseSighting & b)
{
  // Given against the probe's own marker, whatever its name, the pose is the calibration.
  if (a.image.pose.matrix() == b.image.pose.matrix())
  {
    return a.image.name.to == "Reference" ||
           std::ranges::none_of(a.tools, [&](const auto & tool) { return tool.first.from == a.image.name.to; });
  }
  return std::ranges::any_of(a.tools,
                             [&](const auto & tool)
                             {
                               const auto first = ImageIn(tool.first.to, a);
                               const auto second = ImageIn(tool.first.to, b);
                               return IsBaseOf(a.image, tool.first) && first && second && AreSamePlace(*first, *second);
                             });
}

/** Whether the pose is that of the frame before, or stays the same in all frames ahead. The latter catches the first
 * frame of a standstill, which may have jumped there. One repeat, as a slow tracker makes, is not enough for that. */
bool IsFrozen(std::span<const PoseSighting> frames, std::size_t index)
{
  const auto ahead = frames.subspan(index + 1, std::min(ImagePoseJudge::framesAhead, frames.size() - index - 1));
  const auto still = [&](const PoseSighting & other) { return StandsStill(frames[index], other); };
  return (index > 0 && still(frames[index - 1])) || (!ahead.empty() && std::ranges::all_of(ahead, still));
}

template <typename Test>
std::optional<std::string> FindHidden(const FixedTransforms & tools, const Test & matters)
{
  const auto hidden =
    std::ranges::find_if(tools, [&](const auto & tool) { return matters(tool.first) && !IsSeen(tool); });
  return hidden == tools.end() ? std::nullopt : std::optional(fmt::format("{} was not seen", hidden->first.Text()));
}

bool OmitsItsReference(const PoseSighting & sighting)
{
  return sighting.image.name.to == "Reference" && !sighting.tools.empty() &&
         std::ranges::none_of(sighting.tools, [](const auto & tool)
                              { return tool.first.from == "Reference" || tool.first.to == "Reference"; });
}
} // namespace

bool MayBeProbe(const TransformName & tool)
{
  return tool.from != "Reference" && !tool.from.starts_with("Stylus") && !tool.from.starts_with("Needle");
}

bool ImagePoseJudge::Shown(const TransformName & tool, bool carries) const
{
  return m_Carries.contains(tool) && m_Carries.at(tool) == carries;
}

bool ImagePoseJudge::CanCheck(const PoseSighting & sighting) const
{
  const auto tells = [&](const TransformName & tool) { return MayCarry(sighting.image, tool) && !Shown(tool, false); };
  return IsCalibration(sighting.image.name) ||
         (std::ranges::any_of(sighting.tools, tells, &FixedTransforms::value_type::first) &&
          !OmitsItsReference(sighting));
}

void ImagePoseJudge::Learn(const PoseSighting & before, const PoseSighting & after)
{
  for (const auto & tool : after.tools)
  {
    const auto & [name, sample] = tool;
    const auto earlier = before.tools.find(name);
    const auto imageBefore = ImageIn(name.to, before);
    const auto imageAfter = ImageIn(name.to, after);
    if (!MayCarry(after.image, name) || !imageBefore || !imageAfter || earlier == before.tools.end() ||
        !IsSeen(*earlier) || !IsSeen(tool))
    {
      continue;
    }
    const Pose & toolBefore = earlier->second.pose;
    if (!AreSamePlace(toolBefore.inverse() * *imageBefore, sample.pose.inverse() * *imageAfter))
    {
      m_Carries[name] = false;
    }
    else if (!AreSamePlace(toolBefore, sample.pose))
    {
      m_Carries[name] = true;
    }
  }
}

std::optional<std::string> ImagePoseJudge::FindFault(std::span<const PoseSighting> frames, std::size_t index)
{
  const ImagePose & image = frames[index].image;
  const FixedTransforms & tools = frames[index].tools;
  constexpr double precisionOfFloats = 1e-6;
  if (image.pose.isApprox(Pose::Identity(), precisionOfFloats))
  {
    return "it is the identity, or unusable";
  }
  if (IsCalibration(image.name))
  {
    return std::nullopt;
  }
  // From the step into this frame, and the step out of it.
  for (std::size_t later = std::max<std::size_t>(index, 1); later < std::min(index + 2, frames.size()); ++later)
  {
    Learn(frames[later - 1], frames[later]);
  }
  if (auto hidden = FindHidden(tools, [&](const auto & name) { return IsBaseOf(image, name); }))
  {
    return hidden;
  }
  // A sender that leaves hidden tools out has not mentioned a reference that was hidden from the start.
  if (image.isNamed && OmitsItsReference(frames[index]))
  {
    return "it is given against Reference, of which the server has sent no transform";
  }

  const auto isCarrier = [&](const TransformName & name) { return Shown(name, true); };
  const auto isProbe = [&](const TransformName & name) { return name.from == "Probe" && !Shown(name, false); };
  const auto isSuspect = [&](const TransformName & name)
  { return name.from == "Probe" || (MayCarry(image, name) && !Shown(name, false)); };
  if (std::ranges::any_of(tools, isCarrier, &FixedTransforms::value_type::first))
  {
    return FindHidden(tools, isCarrier);
  }
  if (std::ranges::any_of(tools, isProbe, &FixedTransforms::value_type::first))
  {
    return FindHidden(tools, isProbe);
  }
  if (IsFrozen(frames, index))
  {
    return "it stood exactly still, as that of a hidden probe does";
  }
  return FindHidden(tools, isSuspect);
}
} // namespace sono
