#include "sonoIgtlPoseDecoding.h"
#include "sonoLimits.h"

namespace sono
{
namespace
{
bool IsUsableToolName(std::string_view text)
{
  return !text.empty() && text.size() <= igtlLongestToolName &&
         std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

/** A bare name is that of a tool, seen by the tracker. */
TransformName ToolNameOf(std::string_view device)
{
  for (const auto & text : { std::string(device), fmt::format("{}ToTracker", device) })
  {
    if (const auto name = TransformName::Parse(text); name && IsUsableToolName(device))
    {
      return *name;
    }
  }
  throw Error("the tool has no usable name");
}

std::optional<ToolStatus> StatusUnder(const Fields & fields, const std::string & key)
{
  const auto word = FindField(fields, key);
  return word ? std::optional(ToolStatusNames().Find(*word).value_or(ToolStatus::Invalid)) : std::nullopt;
}

/** A position, and a quaternion as x, y, z and perhaps w. It is singular unless the quaternion is a rotation. */
Pose NextPlacement(WireReader & reader, bool withScalar)
{
  constexpr double roundingOfNorm = 0.01; // some trackers give few decimals
  const auto nextVector = [&] { return Vector3{ reader.Next<float>(), reader.Next<float>(), reader.Next<float>() }; };
  Pose pose = Pose::Identity();
  pose.translation() = nextVector();
  const Vector3 axis = nextVector();
  const double scalar = withScalar ? reader.Next<float>() : std::sqrt(std::max(0.0, 1 - axis.squaredNorm()));
  const Eigen::Quaterniond rotation(scalar, axis.x(), axis.y(), axis.z());
  pose.linear().setZero();
  if (std::abs(rotation.norm() - 1) < roundingOfNorm)
  {
    pose.linear() = rotation.normalized().toRotationMatrix();
  }
  return pose;
}

void AddToolPose(std::vector<StreamEvent> & events, double timeS, std::string_view device, const Pose & pose,
                 std::optional<ToolStatus> status)
{
  // PLUS sends the identity for a hidden tool, and header version 1 has no room to say so. No tracker measures it.
  const bool standsIn = !status && pose.matrix() == Eigen::Matrix4d::Identity();
  const auto name = ToolNameOf(device);
  events.emplace_back(
    PoseEvent{ timeS, name, CheckedSample(pose, standsIn ? ToolStatus::Invalid : status.value_or(ToolStatus::Ok)) });
  if (standsIn)
  {
    events.emplace_back(NoticeEvent{
      fmt::format("{} came as the identity and without a status, which counts as a hidden tool", name.Text()), true,
      "the identity as " + name.Text() });
  }
}

std::vector<StreamEvent> OneToolPose(const IgtlHeader & header, const IgtlBody & body, const Pose & pose)
{
  std::vector<StreamEvent> events;
  AddToolPose(events, header.timeS, FindField(body.metadata, igtlLongNameKey).value_or(header.device), pose,
              IgtlStatusIn(body.metadata));
  return events;
}

/** PLUS cuts the names in a list, and gives each one's place under the key "<whole name>Index". */
std::string WholeToolName(const std::string & cut, std::size_t place, const Fields & metadata)
{
  constexpr std::string_view suffix = "Index";
  const auto found = std::ranges::find_if(
    metadata, [&, number = std::to_string(place)](const auto & field)
    { return field.second == number && field.first.starts_with(cut) && field.first.ends_with(suffix); });
  return found == metadata.end() ? cut : found->first.substr(0, found->first.size() - suffix.size());
}
} // namespace

Pose NextIgtlMatrix(WireReader & reader)
{
  Pose pose = Pose::Identity();
  for (int i = 0; i < igtlMatrixNumbers; ++i)
  {
    pose(i % 3, i / 3) = reader.Next<float>();
  }
  return pose;
}

std::optional<ToolStatus> IgtlStatusIn(const Fields & metadata)
{
  const auto status = StatusUnder(metadata, "TransformStatus");
  const auto valid = FindField(metadata, "TransformValid");
  if (status || !valid)
  {
    return status;
  }
  return EqualIgnoringCase(*valid, "true") || *valid == "1" ? ToolStatus::Ok : ToolStatus::Invalid;
}

ToolSample CheckedSample(const Pose & pose, ToolStatus status)
{
  return FindDefect(pose, true)
           ? ToolSample{ Pose::Identity(), status == ToolStatus::Ok ? ToolStatus::Invalid : status }
           : ToolSample{ pose, status };
}

void TakeFrameFields(const Fields & fields, ImageEvent & image)
{
  constexpr std::string_view statusSuffix = "Status";
  image.valid = image.valid && EqualIgnoringCase(FindField(fields, "ImageStatus").value_or("OK"), "OK");
  for (const auto & [key, value] : fields)
  {
    const bool isStatus = key.ends_with("TransformStatus");
    const auto matrixKey = isStatus ? key.substr(0, key.size() - statusSuffix.size()) : key;
    const auto name = matrixKey.ends_with("Transform") ? TransformName::Parse(matrixKey) : std::nullopt;
    if (name && IsUsableToolName(name->Text()))
    {
      const auto status = StatusUnder(fields, matrixKey + "Status").value_or(ToolStatus::Ok);
      const auto matrix = FindField(fields, matrixKey);
      const auto pose = matrix ? ParseMatrix(*matrix) : std::nullopt;
      // An OK without a matrix must not stand in the way of the tool's own message.
      if (matrix || status != ToolStatus::Ok)
      {
        image.transforms[*name] = CheckedSample(pose.value_or(Pose(Eigen::Scaling(0.0, 0.0, 0.0))), status);
      }
    }
    else if (!key.empty() && !isStatus && key != "Timestamp" && key != "ImageStatus" && key != "TransformValid" &&
             key != igtlLongNameKey)
    {
      image.fields.emplace_back(key, value);
    }
    if (image.transforms.size() > limits::transforms)
    {
      throw Error("the message has too many tools");
    }
  }
}

std::vector<StreamEvent> DecodeIgtlTransform(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  return OneToolPose(header, body, NextIgtlMatrix(reader));
}

std::vector<StreamEvent> DecodeIgtlPosition(const IgtlHeader & header, const IgtlBody & body)
{
  // The size tells the protocol's three forms apart: a position alone, or with three or four numbers of a quaternion.
  const std::size_t bytes = body.content.size();
  if (bytes == 3 * sizeof(float))
  {
    throw Error("the POSITION has no orientation");
  }
  WireReader reader(body.content);
  return OneToolPose(header, body, NextPlacement(reader, bytes != 6 * sizeof(float)));
}

std::vector<StreamEvent> DecodeIgtlTools(const IgtlHeader & header, const IgtlBody & body)
{
  std::vector<StreamEvent> events;
  WireReader reader(body.content);
  for (std::size_t place = 0; reader.Left() > 0; ++place)
  {
    if (place == limits::transforms)
    {
      throw Error("the message has too many tools");
    }
    const auto name = WholeToolName(reader.Name(igtlNameBytes), place, body.metadata);
    reader.Take(2); // the kind of tool, and a spare byte
    const Pose pose = header.type == "TDATA" ? NextIgtlMatrix(reader) : NextPlacement(reader, true);
    AddToolPose(events, header.timeS, name, pose, StatusUnder(body.metadata, name + "Status"));
  }
  return events;
}
} // namespace sono
