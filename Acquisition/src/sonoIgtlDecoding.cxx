#include "sonoIgtlFraming.h"
#include "sonoLimits.h"
#include "sonoWireBytes.h"

#include <pugixml.hpp>

namespace sono
{
namespace
{
using Events = std::vector<StreamEvent>;

PixelType ScalarTypeOf(int code)
{
  const auto found = std::ranges::find(IgtlScalarTypes(), code, &std::pair<int, PixelType>::first);
  if (found == IgtlScalarTypes().end())
  {
    throw Error("the scalar type is unknown");
  }
  return found->second;
}

std::array<int, 3> NextSize(WireReader & reader)
{
  return { reader.Next<std::uint16_t>(), reader.Next<std::uint16_t>(), reader.Next<std::uint16_t>() };
}

Pose NextMatrix(WireReader & reader)
{
  Pose pose = Pose::Identity();
  for (int i = 0; i < 12; ++i)
  {
    pose(i % 3, i / 3) = reader.Next<float>();
  }
  return pose;
}

std::vector<std::byte> NextValues(WireReader & reader, std::size_t count, PixelType type, bool bigEndian)
{
  const std::size_t width = BytesOf(type);
  const auto stored = std::as_bytes(std::span(reader.Take(count * width)));
  std::vector<std::byte> values(stored.begin(), stored.end());
  for (std::size_t first = 0; bigEndian && width > 1 && first < values.size(); first += width)
  {
    std::reverse(&values[first], &values[first] + width);
  }
  return values;
}

ImageEvent NextPixels(WireReader & reader, const IgtlHeader & header, const std::array<int, 3> & size, int channels,
                      PixelType type, bool bigEndian)
{
  if (size[2] > 1)
  {
    throw Error("the image is 3-D");
  }
  if (std::min({ size[0], size[1], channels }) < 1 || std::max(size[0], size[1]) > limits::frameSide || channels > 4)
  {
    throw Error("the image is empty or too large");
  }
  const FrameFormat format{ size[0], size[1], channels, type };
  return { header.timeS, header.device, format,
           std::make_shared<std::vector<std::byte>>(NextValues(reader, format.Pixels() * channels, type, bigEndian)) };
}

std::optional<ToolStatus> StatusIn(const Fields & metadata)
{
  const auto status = FindField(metadata, "TransformStatus");
  const auto valid = FindField(metadata, "TransformValid");
  if (status)
  {
    return ToolStatusNames().Find(*status).value_or(ToolStatus::Invalid);
  }
  return valid
           ? std::optional(EqualIgnoringCase(*valid, "true") || *valid == "1" ? ToolStatus::Ok : ToolStatus::Invalid)
           : std::nullopt;
}

ToolSample Checked(const Pose & pose, ToolStatus status)
{
  return FindDefect(pose, true)
           ? ToolSample{ Pose::Identity(), status == ToolStatus::Ok ? ToolStatus::Invalid : status }
           : ToolSample{ pose, status };
}

/** A bare name is that of a tool, seen by the tracker. */
TransformName ToolNameOf(std::string_view device)
{
  if (device.empty() || device.size() > 50 || !std::ranges::all_of(device, [](char c) { return c >= ' ' && c <= '~'; }))
  {
    throw Error("the tool has no usable name");
  }
  for (const auto & text : { std::string(device), fmt::format("{}ToTracker", device) })
  {
    if (const auto name = TransformName::Parse(text))
    {
      return *name;
    }
  }
  throw Error("the tool has no usable name");
}

Events DecodeImage(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  reader.Next<std::uint16_t>();
  const int channels = reader.Next<std::uint8_t>();
  const PixelType type = ScalarTypeOf(reader.Next<std::uint8_t>());
  const bool bigEndian = reader.Next<std::uint8_t>() == 1;
  reader.Next<std::uint8_t>(); // PLUS says RAS whatever the tracker's axes are
  const auto size = NextSize(reader);
  const Pose pose = NextMatrix(reader) * Eigen::Translation3d((1 - size[0]) / 2.0, (1 - size[1]) / 2.0, 0);
  if (NextSize(reader) != std::array{ 0, 0, 0 } || NextSize(reader) != size)
  {
    throw Error("the image comes in parts");
  }
  auto image = NextPixels(reader, header, size, channels, type, bigEndian);

  const Vector2 sizeMm = PixelSizeMm(pose);
  image.pixelSizeMm = !FindDefect(pose, true) && !sizeMm.isOnes(1e-3) ? std::optional(sizeMm) : std::nullopt;
  const auto frames = SplitWords(image.device = FindField(body.metadata, igtlLongNameKey).value_or(header.device), "_");
  const auto named =
    frames.size() == 2 ? TransformName::Parse(fmt::format("{}To{}", frames[0], frames[1])) : std::nullopt;
  // Senders without a tracker fill in a matrix along the axes.
  if (named ? frames[0] != frames[1] && image.device.size() < 50 : !pose.linear().isDiagonal())
  {
    const auto status = StatusIn(body.metadata);
    image.transforms[{ "Image", named ? named->to : "Reference" }] =
      Checked(pose, status.value_or(pose.isApprox(Pose::Identity(), 1e-6) ? ToolStatus::Invalid : ToolStatus::Ok));
    image.transformsUnconfirmed = !status;
  }
  return { image };
}

void ReadFrameXml(std::string_view text, ImageEvent & image)
{
  pugi::xml_document document;
  if (!document.load_buffer(text.data(), std::min(text.size(), text.find('\0'))))
  {
    throw Error("the frame's XML is not well-formed");
  }
  Fields fields;
  for (const auto field : document.document_element().children())
  {
    fields.emplace_back(field.attribute("Name").value(), field.attribute("Value").value());
  }
  image.valid = document.document_element().attribute("ImageDataValid").as_bool(true) &&
                EqualIgnoringCase(FindField(fields, "ImageStatus").value_or("OK"), "OK");
  for (const auto & [key, value] : fields)
  {
    if (key.ends_with("Transform") && image.transforms.size() < limits::transforms)
    {
      const auto status =
        ToolStatusNames().Find(FindField(fields, key + "Status").value_or("OK")).value_or(ToolStatus::Invalid);
      const auto pose = ParseMatrix(value);
      image.transforms[ToolNameOf(key)] =
        pose ? Checked(*pose, status) : ToolSample{ Pose::Identity(), ToolStatus::Invalid };
    }
    else if (!key.empty() && !key.ends_with("TransformStatus") && key != "Timestamp" && key != "ImageStatus")
    {
      image.fields.emplace_back(key, value);
    }
  }
}

Events DecodeTrackedFrame(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const int typeCode = reader.Next<std::uint16_t>();
  const int channels = reader.Next<std::uint16_t>();
  reader.Next<std::uint16_t>();
  const auto size = NextSize(reader);
  const std::size_t imageBytes = reader.Next<std::uint32_t>();
  const std::size_t xmlBytes = reader.Next<std::uint32_t>();
  reader.Take(2 + 64); // the orientation is always MF, and the matrix is in the XML too
  const auto xml = reader.Take(xmlBytes);
  WireReader pixels(reader.Take(imageBytes));
  auto image =
    imageBytes > 0 ? NextPixels(pixels, header, size, channels, ScalarTypeOf(typeCode), false) : ImageEvent{};
  ReadFrameXml(xml, image);
  Events events;
  for (const auto & [name, sample] : imageBytes > 0 ? FixedTransforms{} : image.transforms)
  {
    events.emplace_back(PoseEvent{ header.timeS, name, sample });
  }
  return imageBytes > 0 ? Events{ image } : events;
}

Events DecodeTransform(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  return { PoseEvent{ header.timeS, ToolNameOf(FindField(body.metadata, igtlLongNameKey).value_or(header.device)),
                      Checked(NextMatrix(reader), StatusIn(body.metadata).value_or(ToolStatus::Ok)) } };
}

Events DecodeTrackingData(const IgtlHeader & header, const IgtlBody & body)
{
  Events events;
  for (WireReader reader(body.content); reader.Left() > 0;)
  {
    const auto name = ToolNameOf(reader.Name(20));
    reader.Take(2);
    events.emplace_back(PoseEvent{ header.timeS, name, Checked(NextMatrix(reader), ToolStatus::Ok) });
  }
  return events;
}

Events NextEcg(WireReader & reader, double timeS, std::size_t samples, std::size_t leads, PixelType type)
{
  if (leads == 0 || leads > limits::ecgLeads || samples == 0)
  {
    throw Error("the ECG has no samples, or too many leads");
  }
  const auto stored = NextValues(reader, samples * leads, type, true);
  EcgEvent ecg{ timeS, leads, std::vector<float>(samples * leads) };
  LoadGrey(type, 1, stored.data(), ecg.values);
  return { ecg };
}

Events DecodeSensor(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const std::size_t leads = reader.Next<std::uint8_t>();
  reader.Take(1 + 8);
  return NextEcg(reader, header.timeS, 1, leads, PixelType::Double);
}

Events DecodeArray(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const PixelType type = ScalarTypeOf(reader.Next<std::uint8_t>());
  const int axes = reader.Next<std::uint8_t>();
  if (axes < 1 || axes > 2)
  {
    throw Error("the ECG is not an array of samples by leads");
  }
  const std::size_t samples = reader.Next<std::uint16_t>();
  const std::size_t leads = axes == 2 ? reader.Next<std::uint16_t>() : 1;
  return NextEcg(reader, header.timeS, samples, leads, type);
}

Events DecodeString(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  reader.Next<std::uint16_t>();
  return { NoticeEvent{
    fmt::format("{} says \"{}\"", header.device, Excerpt(reader.Take(reader.Next<std::uint16_t>()))) } };
}

Events DecodeStatus(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const int code = reader.Next<std::uint16_t>();
  reader.Next<std::int64_t>();
  const auto name = reader.Name(20);
  return code == 1 ? Events{}
                   : Events{ NoticeEvent{ fmt::format("{} reports the status {}: {} {}", header.device, code, name,
                                                      Excerpt(reader.Name(reader.Left()))),
                                          true } };
}

using IgtlDecoder = Events (*)(const IgtlHeader &, const IgtlBody &);

std::optional<IgtlDecoder> DecoderFor(const IgtlHeader & header)
{
  static const Vocabulary<IgtlDecoder> decoders{
    { "IMAGE", DecodeImage },         { "TRACKEDFRAME", DecodeTrackedFrame },
    { "TRANSFORM", DecodeTransform }, { "TDATA", DecodeTrackingData },
    { "SENSOR", DecodeSensor },       { "NDARRAY", DecodeArray },
    { "STRING", DecodeString },       { "STATUS", DecodeStatus }
  };
  const bool otherSensor =
    (header.type == "SENSOR" || header.type == "NDARRAY") && !EqualIgnoringCase(header.device, igtlEcgDevice);
  return otherSensor ? std::nullopt : decoders.Find(header.type);
}
} // namespace

bool IgtlHeader::IsKnown() const
{
  return DecoderFor(*this).has_value();
}

std::vector<StreamEvent> DecodeIgtl(const IgtlHeader & header, std::string_view body)
{
  try
  {
    const auto decoder = DecoderFor(header);
    return decoder ? (*decoder)(header, OpenIgtlBody(header, body)) : Events{};
  }
  catch (const Error & error)
  {
    return { LossEvent{ error.what(), header.type == "IMAGE" || header.type == "TRACKEDFRAME" } };
  }
}
} // namespace sono
