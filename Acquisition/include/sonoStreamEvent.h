#pragma once

#include "sonoFrameSource.h"
#include "sonoRecording.h"

#include <variant>

namespace sono
{
/** Times are seconds on the sender's clock, or 0 if it gave none. */

/** A pose that came inside an image, without a status. */
struct ImagePose
{
  TransformName name;
  Pose pose = Pose::Identity(); // the identity stands for none
  bool isNamed = true;          // else the sender did not say which coordinates it leads to
};

struct ImageEvent
{
  double timeS = 0;
  std::string device = {};
  FrameFormat format = {};
  std::shared_ptr<const std::vector<std::byte>> pixels = nullptr;
  bool valid = true;
  std::optional<Vector2> pixelSizeMm = std::nullopt;
  FixedTransforms transforms = {}; // that came with the image, each with its status
  std::optional<ImagePose> ownPose = std::nullopt;
  Fields fields = {};
};

struct PoseEvent
{
  double timeS = 0;
  TransformName name;
  ToolSample sample;
};

/** One instant, or a block of them that is stamped at its first. */
struct EcgEvent
{
  double timeS = 0;
  std::size_t leads = 1;
  std::vector<float> values = {}; // lead fastest
};

/** What a sender says in words, or what happened to the connection. */
struct NoticeEvent
{
  std::string text;
  bool isWarning = false;
  std::string topic = {}; // of those that a sender may repeat or vary without end
};

constexpr const char * connectedNotice = "connected";

/** A message that could not be used. */
struct LossEvent
{
  std::string reason;
  bool isFrame = false;
};

using StreamEvent = std::variant<ImageEvent, PoseEvent, EcgEvent, NoticeEvent, LossEvent>;
} // namespace sono
