#include "sonoIgtlPoseDecoding.h"
#include "sonoLimits.h"

#include <cstring>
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

void TakePixelSize(const Pose & pose, ImageEvent & image)
{
  const Vector2 sizeMm = PixelSizeMm(pose);
  constexpr double roundingMm = 1e-3; // a rigid matrix has no scale, and gives 1 mm to within this
  image.pixelSizeMm = !FindDefect(pose, true) && !sizeMm.isOnes(roundingMm) ? std::optional(sizeMm) : std::nullopt;
}

/** Without a status, it is left to be judged by the sender's tools. */
void TakeOwnPose(const ImagePose & own, std::optional<ToolStatus> status, ImageEvent & image)
{
  if (status)
  {
    image.transforms.try_emplace(own.name, CheckedSample(own.pose, *status));
  }
  else
  {
    image.ownPose = ImagePose{ own.name, CheckedSample(own.pose, ToolStatus::Ok).pose, own.isNamed };
  }
}

Events DecodeImage(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  reader.Next<std::uint16_t>(); // the version of the image's header
  const int channels = reader.Next<std::uint8_t>();
  const PixelType type = ScalarTypeOf(reader.Next<std::uint8_t>());
  const bool bigEndian = reader.Next<std::uint8_t>() == igtlBigEndian;
  reader.Next<std::uint8_t>(); // PLUS says RAS whatever the tracker's axes are
  const auto size = NextSize(reader);
  // The protocol places the image's centre, and a pose its first pixel.
  const Pose pose = NextIgtlMatrix(reader) * Eigen::Translation3d((1 - size[0]) / 2.0, (1 - size[1]) / 2.0, 0);
  const bool startsAtFirstPixel = NextSize(reader) == std::array{ 0, 0, 0 };
  if (!startsAtFirstPixel || NextSize(reader) != size)
  {
    throw Error("the image comes in parts");
  }
  auto image = NextPixels(reader, header, size, channels, type, bigEndian);
  TakeFrameFields(body.metadata, image);
  TakePixelSize(pose, image);

  // PLUS names an image by its coordinate frames, as Image_Reference.
  image.device = FindField(body.metadata, igtlLongNameKey).value_or(header.device);
  const auto frames = SplitWords(image.device, "_");
  const auto named =
    frames.size() == 2 ? TransformName::Parse(fmt::format("{}To{}", frames[0], frames[1])) : std::nullopt;
  // Senders without a tracker fill in a matrix along the axes.
  const bool hasPose =
    named ? frames[0] != frames[1] && image.device.size() < igtlLongestToolName : !pose.linear().isDiagonal();
  if (hasPose)
  {
    TakeOwnPose({ { "Image", named ? named->to : "Reference" }, pose, named.has_value() }, IgtlStatusIn(body.metadata),
                image);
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
    if (fields.size() == igtlMostFields)
    {
      throw Error("the message has too many fields");
    }
    fields.emplace_back(field.attribute("Name").value(), field.attribute("Value").value());
  }
  image.valid = document.document_element().attribute("ImageDataValid").as_bool(true);
  TakeFrameFields(fields, image);
}

/** Row by row, and in the sender's byte order, which is little-endian wherever PLUS runs. */
Pose NextUnswappedMatrix(WireReader & reader)
{
  Eigen::Matrix<float, 4, 4, Eigen::RowMajor> stored;
  std::memcpy(stored.data(), reader.Take(sizeof stored).data(), sizeof stored);
  Pose pose = Pose::Identity();
  pose.affine() = stored.topRows<3>().cast<double>();
  return pose;
}

/** Whether they lead from the image to the world, at once or through a tool. */
bool PlaceTheImage(const FixedTransforms & transforms)
{
  const auto leadsOn = [&](const std::string & frame)
  {
    return frame == "Reference" || frame == "Tracker" ||
           std::ranges::any_of(transforms, [&](const auto & next) { return next.first.from == frame; });
  };
  return std::ranges::any_of(transforms, [&](const auto & first)
                             { return first.first.from == "Image" && leadsOn(first.first.to); });
}

Events DecodeTrackedFrame(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const int typeCode = reader.Next<std::uint16_t>();
  const int channels = reader.Next<std::uint16_t>();
  reader.Next<std::uint16_t>(); // the image's type
  const auto size = NextSize(reader);
  const std::size_t imageBytes = reader.Next<std::uint32_t>();
  const std::size_t xmlBytes = reader.Next<std::uint32_t>();
  reader.Take(2); // the orientation is always MF
  const Pose pose = NextUnswappedMatrix(reader);
  const auto xml = reader.Take(xmlBytes);
  WireReader pixels(reader.Take(imageBytes));
  auto image =
    imageBytes > 0 ? NextPixels(pixels, header, size, channels, ScalarTypeOf(typeCode), false) : ImageEvent{};
  ReadFrameXml(xml, image);
  TakePixelSize(pose, image);
  constexpr double precisionOfFloats = 1e-6;
  // The matrix has no name. It is the identity where the server has no image stream set up.
  if (!PlaceTheImage(image.transforms) && !FindDefect(pose, true) &&
      !pose.isApprox(Pose::Identity(), precisionOfFloats))
  {
    image.ownPose = ImagePose{ { "Image", "Reference" }, pose, false };
  }
  if (imageBytes > 0)
  {
    return { image };
  }
  Events events; // of a tracker alone
  for (const auto & [name, sample] : image.transforms)
  {
    events.emplace_back(PoseEvent{ header.timeS, name, sample });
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
  reader.Next<std::uint8_t>();  // the sensor's status
  reader.Next<std::uint64_t>(); // its unit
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
  reader.Next<std::uint16_t>(); // the encoding
  const std::size_t length = reader.Next<std::uint16_t>();
  const auto text = fmt::format("{} says \"{}\"", header.device, Excerpt(reader.Take(length)));
  return { NoticeEvent{ text, false, "STRING " + header.device } };
}

Events DecodeStatus(const IgtlHeader & header, const IgtlBody & body)
{
  WireReader reader(body.content);
  const int code = reader.Next<std::uint16_t>();
  reader.Next<std::int64_t>(); // the subcode
  const auto name = reader.Name(igtlNameBytes);
  if (code == igtlStatusOk)
  {
    return {};
  }
  const auto message = Excerpt(reader.Name(reader.Left()));
  const auto text = fmt::format("{} reports the status {}: {} {}", header.device, code, name, message);
  return { NoticeEvent{ text, true, fmt::format("STATUS {} {}", code, header.device) } };
}

Events SkipMessage(const IgtlHeader & header)
{
  // The answer to our own request holds no data.
  if (header.type.starts_with("RTS_"))
  {
    return {};
  }
  const bool isSensor = header.type == "SENSOR" || header.type == "NDARRAY";
  Events events{ LossEvent{
    fmt::format("the type {} is {}", header.type, isSensor ? "read only from the device ECG" : "not read") } };
  if (header.type == "VIDEO" || header.type == "USMESSAGE")
  {
    events.emplace_back(
      NoticeEvent{ fmt::format("it sends images as {}, which is not read. Set the server to send IMAGE", header.type),
                   true, header.type });
  }
  return events;
}

using IgtlDecoder = Events (*)(const IgtlHeader &, const IgtlBody &);

std::optional<IgtlDecoder> DecoderFor(const IgtlHeader & header)
{
  static const Vocabulary<IgtlDecoder> decoders{ { "IMAGE", DecodeImage },
                                                 { "TRACKEDFRAME", DecodeTrackedFrame },
                                                 { "TRANSFORM", DecodeIgtlTransform },
                                                 { "POSITION", DecodeIgtlPosition },
                                                 { "TDATA", DecodeIgtlTools },
                                                 { "QTDATA", DecodeIgtlTools },
                                                 { "SENSOR", DecodeSensor },
                                                 { "NDARRAY", DecodeArray },
                                                 { "STRING", DecodeString },
                                                 { "STATUS", DecodeStatus } };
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
    return decoder ? (*decoder)(header, OpenIgtlBody(header, body)) : SkipMessage(header);
  }
  catch (const Error & error)
  {
    return { LossEvent{ error.what(), header.type == "IMAGE" || header.type == "TRACKEDFRAME" } };
  }
}
} // namespace sono
