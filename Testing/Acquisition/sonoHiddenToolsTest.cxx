#include "sonoIgtlCodec.h"
#include "sonoSynchroniser.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
/** A server that leaves a hidden tool's TRANSFORM out, and poses the IMAGE all the same. */
struct HidingServer
{
  static constexpr int frames = 60;

  std::string probe = "Probe";
  std::string world = "Reference";
  std::vector<std::string> sent = { probe, "Reference" };
  std::map<std::string, std::pair<int, int>> hidden = {}; // from a frame to before another
  bool keepsLastPose = false;                             // else a hidden tool is at the tracker's origin
  int metadataFrom = frames;
  int probeRestsFrom = frames;

  bool Sees(const std::string & tool, int frame) const
  {
    return !hidden.contains(tool) || frame < hidden.at(tool).first || frame >= hidden.at(tool).second;
  }

  Pose PoseOf(const std::string & tool, int frame) const
  {
    if (!Sees(tool, frame))
    {
      return keepsLastPose ? PoseOf(tool, hidden.at(tool).first - 1) : Pose::Identity();
    }
    const double step = std::min(frame, probeRestsFrom);
    return tool == probe         ? Rigid({ 0.3, 0.002 * step, 1 }, { 60, 30 + 0.5 * step, -1800 })
           : tool == "Reference" ? Rigid({ 0, 0, 0.2 }, { 20 + 0.1 * std::sin(frame), -10, -1700 })
                                 : Rigid({ 1, 0, 0 }, { 0.3 * frame, 100, -1500 });
  }

  std::vector<std::string> MessagesOf(int frame) const
  {
    const double timeS = 1 + frame / 30.0;
    const Pose calibration = Rigid({ 0.1, 1.5, 0 }, { 15, 50, -8 }) * Eigen::Scaling(0.1);
    const Pose base = world == "Tracker" ? Pose::Identity() : PoseOf(world, frame);
    const auto image = EncodeIgtlImage("", 1, { 1, 1 }, 1, base.inverse() * PoseOf(probe, frame) * calibration,
                                       std::array<std::byte, 1>{});
    Fields metadata;
    for (const auto & tool :
         frame < metadataFrom ? std::vector<std::string>() : std::vector<std::string>{ probe, "Reference", "Pointer" })
    {
      metadata.emplace_back(tool + "ToTrackerTransform", FormatMatrix(PoseOf(tool, frame)));
      metadata.emplace_back(tool + "ToTrackerTransformStatus", Sees(tool, frame) ? "OK" : "MISSING");
    }
    std::vector messages{ EncodeIgtl("IMAGE", "Image_" + world, timeS, image.substr(IgtlHeader::bytes), metadata) };
    for (const auto & tool : sent)
    {
      if (Sees(tool, frame))
      {
        messages.push_back(EncodeIgtlTransform({ tool, "Tracker" }, timeS, PoseOf(tool, frame)));
      }
    }
    return messages;
  }

  /** Records it as it comes, and gives the frames whose own pose does not count. */
  std::string FramesWithoutPose() const
  {
    Synchroniser synchroniser({});
    LiveBatch all;
    for (int frame = 0; frame < frames; ++frame)
    {
      for (const auto & message : MessagesOf(frame))
      {
        synchroniser.Add(DecodeIgtl(IgtlHeader::Parse(message), message.substr(IgtlHeader::bytes)).at(0), 0,
                         frame / 30.0);
        all.Append(synchroniser.Take(frame / 30.0));
      }
    }
    all.Append(synchroniser.Take(INFINITY));
    std::vector<std::size_t> without;
    for (std::size_t frame = 0; frame < frames; ++frame)
    {
      if (all.frames.at(frame).transforms.at({ "Image", world }).status != ToolStatus::Ok)
      {
        without.push_back(frame);
      }
    }
    std::size_t counted = 0;
    for (const auto & [reason, count] : synchroniser.Counts().imagePosesRefused)
    {
      counted += count;
    }
    EXPECT_EQ(counted, without.size());
    return without.empty() ? "none" : DescribeRanges(without);
  }
};
} // namespace

TEST(HiddenTools, AProbeOfAnyNameHasNoPoseWhileItIsHidden)
{
  ForSeeds(40,
           [](std::mt19937 & random)
           {
             const std::string probe = random() % 2 == 0 ? "Probe" : "Ultrasound";
             const int first = random() % 2 == 0 ? 0 : static_cast<int>(5 + random() % 20);
             const int end = first + static_cast<int>(3 + random() % 25);
             const HidingServer server{ .probe = probe,
                                        .world = random() % 2 == 0 ? "Reference" : "Tracker",
                                        .sent = { probe, "Reference", "Pointer" },
                                        .hidden = { { probe, { first, end } } },
                                        .keepsLastPose = first > 0 && random() % 2 == 0,
                                        .metadataFrom = random() % 2 == 0 ? 2 : HidingServer::frames };
             EXPECT_EQ(server.FramesWithoutPose(), fmt::format("{} to {}", first, end - 1));
           });
}

TEST(HiddenTools, OneHiddenFrameIsFound)
{
  const HidingServer server{ .probe = "Ultrasound", .hidden = { { "Ultrasound", { 30, 31 } } } };
  EXPECT_EQ(server.FramesWithoutPose(), "30");
}

TEST(HiddenTools, AnotherToolMayBeHidden)
{
  const HidingServer server{ .probe = "Ultrasound", .hidden = { { "Pointer", { 0, 40 } } }, .metadataFrom = 0 };
  EXPECT_EQ(server.FramesWithoutPose(), "none");
}

TEST(HiddenTools, AToolNamedProbeNeedNotCarryTheImage)
{
  const HidingServer server{ .probe = "Ultrasound",
                             .sent = { "Ultrasound", "Reference", "Probe" },
                             .hidden = { { "Ultrasound", { 0, 20 } }, { "Probe", { 40, 50 } } } };
  EXPECT_EQ(server.FramesWithoutPose(), "0 to 19");
}

TEST(HiddenTools, TheReferenceCountsOnlyForAPoseAgainstIt)
{
  HidingServer server{ .hidden = { { "Reference", { 0, 30 } } } };
  EXPECT_EQ(server.FramesWithoutPose(), "0 to 29");
  server.world = "Tracker";
  EXPECT_EQ(server.FramesWithoutPose(), "none");
}

TEST(HiddenTools, FramesFromBeforeTheGreetingWaitForTheMetadata)
{
  const HidingServer server{ .sent = {}, .hidden = { { "Probe", { 0, 20 } } }, .metadataFrom = 6 };
  EXPECT_EQ(server.FramesWithoutPose(), "0 to 19");
}

TEST(HiddenTools, WithoutAnyToolAPoseThatStandsStillDoesNotCount)
{
  const HidingServer server{ .world = "Tracker", .sent = {}, .hidden = { { "Probe", { 20, 40 } } } };
  EXPECT_EQ(server.FramesWithoutPose(), "20 to 39");
}

TEST(HiddenTools, AMatrixWithoutANameMayRestOnAReferenceThatIsNotSent)
{
  const ToolSample seen{ Pose(Eigen::Translation3d(1, 2, 3)), ToolStatus::Ok };
  PoseSighting sighting{ { { "Image", "Reference" }, seen.pose, false }, { { { "Probe", "Tracker" }, seen } } };
  EXPECT_FALSE(ImagePoseJudge().CanCheck(sighting));
  sighting.tools[{ "Reference", "Tracker" }] = seen;
  EXPECT_TRUE(ImagePoseJudge().CanCheck(sighting));
}

TEST(HiddenTools, AProbeThatIsSeenMayRest)
{
  const HidingServer server{ .probe = "Ultrasound", .probeRestsFrom = 20 };
  EXPECT_EQ(server.FramesWithoutPose(), "none");
}
} // namespace sono
