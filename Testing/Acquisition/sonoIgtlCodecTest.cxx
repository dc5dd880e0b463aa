#include "sonoIgtlCodec.h"
#include "sonoTesting.h"
#include "sonoWireBytes.h"

namespace sono
{
namespace
{
std::vector<StreamEvent> Decoded(const std::string & message)
{
  return DecodeIgtl(IgtlHeader::Parse(message), message.substr(IgtlHeader::bytes));
}

template <typename Event>
Event OnlyEventOf(const std::string & message)
{
  const auto events = Decoded(message);
  EXPECT_EQ(events.size(), 1U);
  return std::get<Event>(events.at(0));
}

std::string ShiftBytes(float x)
{
  WireWriter writer;
  for (const float value : { 1.F, 0.F, 0.F, 0.F, 1.F, 0.F, 0.F, 0.F, 1.F, x, 0.F, 0.F })
  {
    writer.Put(value);
  }
  return writer.bytes;
}

std::string InVersion2(std::string_view type, std::string_view device, const std::string & content,
                       const std::string & key, const std::string & value)
{
  WireWriter body;
  body.Put<std::uint16_t>(12)
    .Put<std::uint16_t>(10)
    .Put<std::uint32_t>(key.size() + value.size())
    .Put<std::uint32_t>(7)
    .bytes += content;
  body.Put<std::uint16_t>(1)
    .Put<std::uint16_t>(key.size())
    .Put<std::uint16_t>(3)
    .Put<std::uint32_t>(value.size())
    .bytes += key + value;
  auto message = EncodeIgtl(type, device, 1, body.bytes);
  message[1] = 2;
  return message;
}
} // namespace

TEST(IgtlCodec, HasTheCrcOfEcma182)
{
  EXPECT_EQ(IgtlHeader::Parse(EncodeIgtl("X", "", 1, "123456789")).crc, 0x6C40DF5F0B497347U);
}

TEST(IgtlCodec, AnImageKeepsItsPixelsAndItsPlace)
{
  ForSeeds(20,
           [](std::mt19937 & random)
           {
             const FrameFormat format{ static_cast<int>(1 + random() % 9), static_cast<int>(1 + random() % 9),
                                       static_cast<int>(1 + random() % 3), static_cast<PixelType>(random() % 8) };
             std::vector<std::byte> pixels(format.Bytes());
             std::ranges::generate(pixels, [&] { return static_cast<std::byte>(random()); });
             const Pose pose = Rigid({ Uniform(random, -1, 1), 0.4, 0.2 }, { 5, 6, 7 }) * Eigen::Scaling(0.3);
             auto message = EncodeIgtlImage("Image_Reference", 1.7e9 + 0.25, format, 1, pose, pixels);
             const auto image = OnlyEventOf<ImageEvent>(message);
             EXPECT_EQ(image.timeS, 1.7e9 + 0.25);
             EXPECT_EQ(*image.pixels, pixels);
             EXPECT_THAT(image.transforms.at({ "Image", "Reference" }).pose, IsCloseTo(pose, 1e-5));

             const auto content = message.substr(IgtlHeader::bytes);
             EXPECT_THAT(
               OnlyEventOf<LossEvent>(EncodeIgtl("IMAGE", "", 1, content.substr(0, random() % content.size()))).reason,
               HasSubstr("shorter"));
             message[IgtlHeader::bytes + random() % content.size()] ^= 4;
             EXPECT_THAT(OnlyEventOf<LossEvent>(message).reason, HasSubstr("CRC"));
           });
}

TEST(IgtlCodec, MetadataGivesTheStatusAndTheWholeName)
{
  EXPECT_EQ(
    OnlyEventOf<PoseEvent>(InVersion2("TRANSFORM", "ProbeToTracker", ShiftBytes(0), "TransformStatus", "OUT_OF_VIEW"))
      .sample.status,
    ToolStatus::OutOfView);
  EXPECT_EQ(OnlyEventOf<PoseEvent>(InVersion2("TRANSFORM", "ProbeToTracker", ShiftBytes(0), "TransformValid", "false"))
              .sample.status,
            ToolStatus::Invalid);
  const TransformName name{ "StylusTipMarker", "PatientReference" };
  EXPECT_EQ(OnlyEventOf<PoseEvent>(EncodeIgtlTransform(name, 1, Pose::Identity())).name, name);
}

TEST(IgtlCodec, ReadsTrackingDataAndTrackedFrames)
{
  const auto tools = Decoded(EncodeIgtl("TDATA", "", 1,
                                        WireWriter().Name("Probe", 22).bytes + ShiftBytes(3) +
                                          WireWriter().Name("StylusToReference", 22).bytes + ShiftBytes(4)));
  EXPECT_EQ(std::get<PoseEvent>(tools.at(0)).name.Text(), "ProbeToTracker");
  EXPECT_EQ(std::get<PoseEvent>(tools.at(1)).sample.pose.translation().x(), 4);

  const std::string xml =
    "<TrackedFrame><CustomFrameField Name='ProbeToTrackerTransform' Value='1 0 0 9 0 1 0 0 0 0 1 0 0 0 0 1'/>"
    "<CustomFrameField Name='ProbeToTrackerTransformStatus' Value='MISSING'/><CustomFrameField Name='Depth' "
    "Value='40'/></TrackedFrame>";
  WireWriter body;
  for (const int number : { 3, 1, 1, 2, 1, 1 })
  {
    body.Put<std::uint16_t>(number);
  }
  body.Put<std::uint32_t>(2).Put<std::uint32_t>(xml.size()).Name("", 66).bytes += xml + "\x05\x06";
  const auto frame = OnlyEventOf<ImageEvent>(EncodeIgtl("TRACKEDFRAME", "", 1, body.bytes));
  EXPECT_THAT(*frame.pixels, ElementsAre(std::byte{ 5 }, std::byte{ 6 }));
  EXPECT_EQ(frame.transforms.at({ "Probe", "Tracker" }).status, ToolStatus::Missing);
  EXPECT_EQ(frame.fields, (Fields{ { "Depth", "40" } }));
}

TEST(IgtlCodec, ReadsTheEcgAndWordsAndSkipsTheRest)
{
  EXPECT_THAT(OnlyEventOf<EcgEvent>(EncodeIgtlEcg(1, std::array{ 0.5F, -2.0F })).values, ElementsAre(0.5, -2));
  const auto block = WireWriter()
                       .Put<std::uint8_t>(4)
                       .Put<std::uint8_t>(1)
                       .Put<std::uint16_t>(2)
                       .Put<std::int16_t>(-300)
                       .Put<std::int16_t>(7)
                       .bytes;
  EXPECT_THAT(OnlyEventOf<EcgEvent>(EncodeIgtl("NDARRAY", "ECG", 1, block)).values, ElementsAre(-300, 7));
  EXPECT_THAT(Decoded(EncodeIgtl("NDARRAY", "Force", 1, block)), IsEmpty());
  EXPECT_THAT(Decoded(EncodeIgtl("VENDOR", "", 1, "abc")), IsEmpty());
  EXPECT_THAT(
    OnlyEventOf<NoticeEvent>(
      EncodeIgtl("STRING", "Scanner", 1, WireWriter().Put<std::uint16_t>(3).Put<std::uint16_t>(6).bytes + "frozen"))
      .text,
    HasSubstr("frozen"));
  EXPECT_TRUE(
    OnlyEventOf<NoticeEvent>(EncodeIgtl("STATUS", "", 1, WireWriter().Put<std::uint16_t>(7).Name("", 28).bytes))
      .isWarning);
  EXPECT_THAT(ErrorOf([] { IgtlHeader::Parse(std::string(58, 'H')); }), HasSubstr("not OpenIGTLink"));
}
} // namespace sono
