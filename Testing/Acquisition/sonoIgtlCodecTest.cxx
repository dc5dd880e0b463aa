#include "sonoIgtlCodec.h"
#include "sonoCutNames.h"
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

/** Of two pixels, with a matrix row by row and little-endian. */
std::string TrackedFrameOf(const std::string & xml, const std::array<float, 16> & matrix)
{
  WireWriter body;
  for (const int number : { 3, 1, 1, 2, 1, 1 })
  {
    body.Put<std::uint16_t>(number);
  }
  body.Put<std::uint32_t>(2).Put<std::uint32_t>(xml.size()).Put<std::uint16_t>(0);
  body.bytes.append(reinterpret_cast<const char *>(matrix.data()), sizeof matrix);
  return EncodeIgtl("TRACKEDFRAME", "", 1, body.bytes + xml + "\x05\x06");
}

std::string FloatBytes(const std::vector<double> & values)
{
  WireWriter writer;
  std::ranges::for_each(values, [&](double value) { writer.Put(static_cast<float>(value)); });
  return writer.bytes;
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
             EXPECT_THAT(image.ownPose->pose, IsCloseTo(pose, 1e-5));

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
  const auto frame = OnlyEventOf<ImageEvent>(TrackedFrameOf(xml, {}));
  EXPECT_THAT(*frame.pixels, ElementsAre(std::byte{ 5 }, std::byte{ 6 }));
  EXPECT_EQ(frame.transforms.at({ "Probe", "Tracker" }).status, ToolStatus::Missing);
  EXPECT_EQ(frame.fields, (Fields{ { "Depth", "40" } }));
}

TEST(IgtlCodec, ATrackedFramesMatrixCountsIfItsListDoesNotPlaceTheImage)
{
  const auto frameWith = [](const std::string & name)
  {
    return OnlyEventOf<ImageEvent>(
      TrackedFrameOf("<F><C Name='" + name + "Transform' Value='1 0 0 9 0 1 0 0 0 0 1 0 0 0 0 1'/></F>",
                     { 0, -0.5, 0, 1, 0.5, 0, 0, 2, 0, 0, 0.5, 3, 0, 0, 0, 1 }));
  };
  const auto frame = frameWith("StylusToReference");
  ASSERT_TRUE(frame.ownPose);
  EXPECT_EQ(Vector3(frame.ownPose->pose * Vector3(10, 0, 0)), Vector3(1, 7, 3));
  EXPECT_FALSE(frameWith("ImageToTracker").ownPose);
}

TEST(IgtlCodec, TheIdentityIsAPoseOnlyIfItsSenderSaysSo)
{
  const auto bare = Decoded(EncodeIgtl("TRANSFORM", "ProbeToTracker", 1, ShiftBytes(0)));
  EXPECT_EQ(std::get<PoseEvent>(bare.at(0)).sample.status, ToolStatus::Invalid);
  EXPECT_TRUE(std::get<NoticeEvent>(bare.at(1)).isWarning);
  for (const auto & message : { InVersion2("TRANSFORM", "ProbeToTracker", ShiftBytes(0), "TransformStatus", "OK"),
                                EncodeIgtlTransform({ "Probe", "Tracker" }, 1, Pose::Identity()) })
  {
    EXPECT_EQ(OnlyEventOf<PoseEvent>(message).sample.status, ToolStatus::Ok);
    EXPECT_THAT(OnlyEventOf<PoseEvent>(message).sample.pose, IsCloseTo(Pose::Identity(), 1e-30));
  }
}

TEST(IgtlCodec, AListOfToolsHasItsStatusesAndWholeNamesInTheMetadata)
{
  const auto entry = WireWriter().Name("UltrasoundProbeToTra", 22).bytes + ShiftBytes(3);
  const auto tools = Decoded(EncodeIgtl("TDATA", "", 1, entry + entry,
                                        { { "UltrasoundProbeToTrackerIndex", "1" },
                                          { "UltrasoundProbeToTrackerStatus", "OUT_OF_VIEW" },
                                          { "UltrasoundProbeToTrayIndex", "0" },
                                          { "UltrasoundProbeToTrayStatus", "OK" } }));
  EXPECT_EQ(std::get<PoseEvent>(tools.at(0)).name.to, "Tray");
  EXPECT_EQ(std::get<PoseEvent>(tools.at(0)).sample.status, ToolStatus::Ok);
  EXPECT_EQ(std::get<PoseEvent>(tools.at(1)).name.to, "Tracker");
  EXPECT_EQ(std::get<PoseEvent>(tools.at(1)).sample.status, ToolStatus::OutOfView);

  std::string crowd;
  for (int tool = 0; tool < 65; ++tool)
  {
    crowd += entry;
  }
  EXPECT_THAT(OnlyEventOf<LossEvent>(EncodeIgtl("TDATA", "", 1, crowd)).reason, HasSubstr("too many tools"));
  EXPECT_THAT(OnlyEventOf<LossEvent>(EncodeIgtl("TDATA", "", 1, entry, Fields(1001, { "a", "b" }))).reason,
              HasSubstr("too many fields"));
}

TEST(IgtlCodec, AnImagesMetadataHoldsItsToolsAndFields)
{
  const auto content = EncodeIgtlImage("", 1, { 1, 1 }, 1, Pose::Identity(), std::array<std::byte, 1>{});
  const auto image =
    OnlyEventOf<ImageEvent>(EncodeIgtl("IMAGE", "Image_Image", 1, content.substr(IgtlHeader::bytes),
                                       { { "Depth", "40" },
                                         { "ImageStatus", "INVALID" },
                                         { "ProbeToTrackerTransformStatus", "OUT_OF_VIEW" },
                                         { "ReferenceToTrackerTransform", "1 0 0 9 0 1 0 0 0 0 1 0 0 0 0 1" },
                                         { "ReferenceToTrackerTransformStatus", "OK" } }));
  EXPECT_FALSE(image.valid);
  EXPECT_EQ(image.fields, (Fields{ { "Depth", "40" } }));
  EXPECT_EQ(image.transforms.at({ "Probe", "Tracker" }).status, ToolStatus::OutOfView);
  EXPECT_EQ(image.transforms.at({ "Reference", "Tracker" }).pose.translation().x(), 9);
}

TEST(IgtlCodec, APositionIsThePoseOfItsQuaternion)
{
  ForSeeds(20,
           [](std::mt19937 & random)
           {
             const Vector3 axis = Vector3(Uniform(random, -1, 1), Uniform(random, -1, 1), 0.5).normalized();
             const double angle = Uniform(random, -2.5, 2.5);
             const Vector3 part = std::sin(angle / 2) * axis;
             const auto whole = FloatBytes({ 1, 2, 3, part.x(), part.y(), part.z(), std::cos(angle / 2) });
             const Pose wanted(Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(angle, axis));
             for (const auto & message :
                  { EncodeIgtl("POSITION", "Probe", 1, whole), EncodeIgtl("POSITION", "Probe", 1, whole.substr(0, 24)),
                    EncodeIgtl("QTDATA", "", 1, WireWriter().Name("Probe", 22).bytes + whole) })
             {
               EXPECT_EQ(OnlyEventOf<PoseEvent>(message).name.Text(), "ProbeToTracker");
               EXPECT_THAT(OnlyEventOf<PoseEvent>(message).sample.pose, IsCloseTo(wanted, 1e-5));
             }
             OnlyEventOf<LossEvent>(EncodeIgtl("POSITION", "Probe", 1, whole.substr(0, random() % 24)));
           });
  EXPECT_EQ(
    OnlyEventOf<PoseEvent>(EncodeIgtl("POSITION", "Probe", 1, FloatBytes({ 1, 2, 3, 0, 0, 0, 0 }))).sample.status,
    ToolStatus::Invalid);
}

TEST(CutNames, PosesFromBeforeTheGreetingGetTheirWholeName)
{
  CutNames names;
  const auto hear = [&](const std::string & message, bool stillWaiting)
  { return names.Mend(IgtlHeader::Parse(message), Decoded(message), stillWaiting); };
  const auto cut = EncodeIgtl("TRANSFORM", "UltrasoundProbeToTra", 1, ShiftBytes(3));
  EXPECT_THAT(hear(cut, true), IsEmpty());
  const auto both = hear(EncodeIgtl("TRANSFORM", "UltrasoundProbeToTracker", 2, ShiftBytes(4)), true);
  ASSERT_EQ(both.size(), 2U);
  EXPECT_EQ(std::get<PoseEvent>(both[0]).name.to, "Tracker");
  EXPECT_EQ(std::get<PoseEvent>(both[0]).timeS, 1);

  hear(cut, true);
  EXPECT_EQ(hear(cut, false).size(), 2U) << "a server that stays with version 1 loses nothing";
}

TEST(IgtlCodec, ReadsTheEcgAndWordsAndNamesWhatItSkips)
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
  EXPECT_THAT(OnlyEventOf<LossEvent>(EncodeIgtl("NDARRAY", "Force", 1, block)).reason, HasSubstr("device ECG"));
  EXPECT_THAT(OnlyEventOf<LossEvent>(EncodeIgtl("VENDOR", "", 1, "abc")).reason, HasSubstr("VENDOR"));
  EXPECT_THAT(std::get<NoticeEvent>(Decoded(EncodeIgtl("VIDEO", "", 1, "abc")).at(1)).text, HasSubstr("VIDEO"));
  EXPECT_THAT(Decoded(EncodeIgtl("RTS_TDATA", "", 1, "a")), IsEmpty());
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
