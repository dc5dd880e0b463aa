#pragma once

#include "sonoStreamEvent.h"

#include <span>

namespace sono
{
/** The pose inside an image, and all tools of its sender as they were at that instant. */
struct PoseSighting
{
  ImagePose image;
  FixedTransforms tools = {};
};

/** Whether PLUS's usual names leave it open that this is the probe's marker. */
bool MayBeProbe(const TransformName & tool);

/** Decides whether the pose inside an image was measured.
 *
 * A PlusServer fills in that pose even while a tool is hidden, from the identity or from the tool's last pose, and does
 * not say which tools it rests on. So the tool that carries the image is found by its motion: the two keep their
 * offset. Until it is found, names count, and so does this: a measured pose never stands exactly still. */
class ImagePoseJudge
{
public:
  /** How many later frames help to judge one. */
  static constexpr std::size_t framesAhead = 2;

  /** Why the pose of that frame does not count, or nothing. The frames are consecutive, and are judged in order. */
  std::optional<std::string> FindFault(std::span<const PoseSighting> frames, std::size_t index);

  /** Whether these tools would show it if the probe or the reference were hidden. */
  bool CanCheck(const PoseSighting & sighting) const;

private:
  bool Shown(const TransformName & tool, bool carries) const;
  void Learn(const PoseSighting & before, const PoseSighting & after);

  std::map<TransformName, bool> m_Carries; // of the tools whose motion has shown it
};
} // namespace sono
