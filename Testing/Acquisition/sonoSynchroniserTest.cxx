#include "sonoAcquisition.h"
#include "sonoCalibrationScans.h"
#include "sonoHeartbeat.h"
#include "sonoHoldCapture.h"
#include "sonoStudyRecorder.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
const TransformName probeName{ "Probe", "Tracker" };

ImageEvent ImageAt(double timeS, int columns = 2)
{
  return { timeS, "Image_Image", { columns, 1 }, std::make_shared<std::vector<std::byte>>(columns) };
}

PoseEvent ProbeAt(double timeS, ToolStatus status = ToolStatus::Ok)
{
  return { timeS, probeName, { Pose(Eigen::Translation3d(10 * timeS, 0, 0)), status } };
}

class ListedSource : public StreamSource
{
public:
  explicit ListedSource(std::vector<StreamEvent> events)
    : m_Events(std::move(events))
  {
  }
  std::string Name() const override { return "listed"; }
  void Run(const Deliver & deliver, const std::stop_token &) override { std::ranges::for_each(m_Events, deliver); }

private:
  std::vector<StreamEvent> m_Events;
};
} // namespace

TEST(Synchroniser, PairsByTimeInAnyOrderOfArrival)
{
  ForSeeds(10,
           [](std::mt19937 & random)
           {
             Synchroniser synchroniser({ .latencyS = 0.05 });
             LiveBatch all;
             for (int images = 0, poses = 0; images < 20 || poses < 60;)
             {
               const bool image = images < 20 && (poses == 60 || random() % 3 == 0);
               image ? synchroniser.Add(ImageAt(1.11 + 0.04 * images++), 0, 0)
                     : synchroniser.Add(ProbeAt(1 + 0.017 * poses++), 1, 0);
               all.Append(synchroniser.Take(0.1));
             }
             ASSERT_EQ(all.frames.size(), 20U);
             for (int index = 0; index < 20; ++index)
             {
               EXPECT_NEAR(all.frames[index].transforms.at(probeName).pose.translation().x(), 10.6 + 0.4 * index, 1e-9);
             }
           });
}

TEST(Synchroniser, NeverReusesAPoseAndCountsWhatItDrops)
{
  Synchroniser synchroniser({});
  for (const StreamEvent & event : std::vector<StreamEvent>{
         ProbeAt(1), ImageAt(1), ImageAt(1.2), ImageAt(1.2), ImageAt(1.3, 5), ProbeAt(1.4, ToolStatus::OutOfView),
         ImageAt(1.4), LossEvent{ "damage", true }, ProbeAt(1.5), ImageAt(1.6) })
  {
    synchroniser.Add(event, 0, 0);
  }
  const auto sweep = synchroniser.Take(1).AsSweep();
  using enum ToolStatus;
  const auto status = [](ToolStatus wanted) { return testing::Field(&ToolSample::status, wanted); };
  EXPECT_THAT(sweep->recording->tracks.at(probeName).samples,
              ElementsAre(status(Ok), status(OutOfView), status(OutOfView), status(NotRecorded)));
  EXPECT_EQ(synchroniser.Counts().framesReceived, 7U);
  EXPECT_EQ(synchroniser.Counts().framesWithoutPose, 3U);
  EXPECT_THAT(synchroniser.Counts().framesDropped, AllOf(testing::SizeIs(3), Each(testing::Pair(testing::_, 1))));
}

TEST(Synchroniser, APoseInAnImageCountsOnlyIfTheProbeWasSeen)
{
  Synchroniser synchroniser({});
  const TransformName own{ "Image", "Tracker" };
  for (const double timeS : { 1.0, 1.05, 1.1 })
  {
    auto image = ImageAt(timeS);
    image.ownPose = ImagePose{ own, ProbeAt(timeS).sample.pose };
    synchroniser.Add(image, 0, 0);
    if (timeS != 1.05)
    {
      synchroniser.Add(ProbeAt(timeS), 0, 0);
    }
  }
  const auto frames = synchroniser.Take(1).frames;
  EXPECT_EQ(frames.at(1).transforms.at(own).status, ToolStatus::Invalid);
  EXPECT_EQ(frames.at(2).transforms.at(own).status, ToolStatus::Ok);
}

TEST(Synchroniser, SpreadsEcgBlocksButNotOverAGap)
{
  Synchroniser synchroniser({ .ecgLatencyS = 1 });
  for (const double timeS : { 3.0, 3.01, 3.5 })
  {
    synchroniser.Add(EcgEvent{ timeS, 1, { 1, 2 } }, 0, 0);
  }
  EXPECT_THAT(synchroniser.Take(INFINITY).ecg.timesS,
              Pointwise(DoubleNear(1e-9), { 2.0, 2.005, 2.01, 2.015, 2.5, 2.505 }));
}

TEST(Synchroniser, OneEarlyStampDoesNotChangeTheEcgsRate)
{
  Synchroniser synchroniser({});
  for (int block = 0; block < 10; ++block)
  {
    synchroniser.Add(EcgEvent{ 1 + 0.2 * block - (block == 4 ? 0.08 : 0), 1, std::vector<float>(100) }, 0, 0);
  }
  EXPECT_NEAR(synchroniser.Take(INFINITY).ecg.timesS.back(), 2.998, 1e-9);
}

TEST(Synchroniser, TheLatencyHoldsForAPoseInAnImageToo)
{
  for (const double latencyS : { 0.15, -0.15 })
  {
    Synchroniser synchroniser({ .latencyS = latencyS });
    const TransformName own{ "Image", "Tracker" };
    LiveBatch all;
    for (int index = 0; index < 20; ++index)
    {
      auto image = ImageAt(1 + 0.1 * index);
      image.ownPose = ImagePose{ own, ProbeAt(image.timeS).sample.pose };
      synchroniser.Add(image, 0, image.timeS);
      all.Append(synchroniser.Take(image.timeS));
    }
    EXPECT_NEAR(all.frames.at(10).transforms.at(own).pose.translation().x(), 10 * (2 - latencyS), 1e-9);
  }
}

TEST(Acquisition, TimeGoesOnWhenAServerStartsAgain)
{
  std::vector<AcquiredSource> sources;
  sources.push_back({ std::make_unique<ListedSource>(std::vector<StreamEvent>{
    EcgEvent{ 50, 1, { 1 } }, NoticeEvent{ connectedNotice }, EcgEvent{ 1, 1, { 2 } }, EcgEvent{ 1.01, 1, { 3 } } }) });
  Acquisition acquisition(std::move(sources), {});
  const auto timesS = acquisition.Finish().ecg.timesS;
  ASSERT_EQ(timesS.size(), 3U);
  EXPECT_NEAR(timesS[2] - timesS[1], 0.01, 1e-9);
  EXPECT_THAT(acquisition.TakeNotices().back().text, HasSubstr("clock went back"));
}

TEST(Acquisition, AWarningGetsThroughAnyChatter)
{
  std::vector<StreamEvent> events;
  for (int index = 0; index < 1000; ++index)
  {
    events.emplace_back(NoticeEvent{ fmt::format("frame {}", index), false, "STRING FrameNumber" });
    events.emplace_back(NoticeEvent{ "hello", false, fmt::format("STRING {}", index) });
  }
  events.emplace_back(NoticeEvent{ "too hot", true, "STATUS 7" });
  events.emplace_back(NoticeEvent{ "the connection is lost", true });
  std::vector<AcquiredSource> sources;
  sources.push_back({ std::make_unique<ListedSource>(events) });
  Acquisition acquisition(std::move(sources), {});
  acquisition.Finish();
  const auto notices = acquisition.TakeNotices();
  ASSERT_EQ(notices.size(), NoticeFilter::mostOfATopic + (NoticeFilter::mostTopics - 1) + 2);
  EXPECT_THAT(notices[4].text, AllOf(HasSubstr("frame 2"), HasSubstr("not shown")));
  EXPECT_THAT(notices[notices.size() - 2].text, HasSubstr("too hot"));
  EXPECT_THAT(notices.back().text, HasSubstr("lost"));
}

TEST(Acquisition, WarnsOfPosesInImagesThatNoToolVouchesFor)
{
  for (const std::string tool : { "Stylus", "Probe" })
  {
    std::vector<StreamEvent> events;
    for (const double timeS : { 1.0, 1.1, 1.2 })
    {
      auto image = ImageAt(timeS);
      image.ownPose = ImagePose{ { "Image", "Reference" }, ProbeAt(timeS).sample.pose };
      image.transforms[{ tool, "Reference" }] = ProbeAt(timeS).sample;
      events.emplace_back(image);
    }
    std::vector<AcquiredSource> sources;
    sources.push_back({ std::make_unique<ListedSource>(events) });
    Acquisition acquisition(std::move(sources), {});
    acquisition.Finish();
    EXPECT_EQ(acquisition.Counts().imagePosesUnchecked, tool == "Probe" ? 0U : 3U);
    EXPECT_EQ(acquisition.TakeNotices().size(), tool == "Probe" ? 0U : 1U);
  }
}

TEST(Synchroniser, OtherToolsDoNotPassForTheProbe)
{
  Synchroniser synchroniser({});
  auto image = ImageAt(1);
  image.transforms = { { { "Ultrasound", "Tracker" }, ProbeAt(1, ToolStatus::OutOfView).sample },
                       { { "Image", "Ultrasound" }, ProbeAt(1).sample },
                       { { "Reference", "Tracker" }, ProbeAt(1).sample },
                       { { "Stylus", "Tracker" }, ProbeAt(1).sample } };
  synchroniser.Add(image, 0, 0);
  synchroniser.Take(INFINITY);
  EXPECT_EQ(synchroniser.Counts().framesWithoutPose, 1U);
}

TEST(StudyRecorder, DoesNotReplaceAFileThatCameMeanwhile)
{
  const TemporaryFolder folder;
  StudyRecorder recorder(folder / "study.h5", false, {}, {});
  folder.Write("study.h5", "another's");
  EXPECT_THAT(ErrorOf([&] { recorder.Add({ { ImageAt(1) } }); }), HasSubstr("exists"));
  EXPECT_EQ(folder.Read("study.h5"), "another's");
}

TEST(Acquisition, EachSourceHasItsClockAndABoundedBuffer)
{
  std::vector<StreamEvent> images;
  images.reserve(10);
  for (int index = 0; index < 10; ++index)
  {
    images.emplace_back(ImageAt(1 + 0.01 * index, 10'000));
  }
  std::vector<AcquiredSource> sources;
  sources.push_back({ std::make_unique<ListedSource>(images) });
  sources.push_back({ std::make_unique<ListedSource>(std::vector<StreamEvent>{ ProbeAt(101), ProbeAt(101.1) }), -100 });
  Acquisition acquisition(std::move(sources), {}, 40'000);
  const auto frames = acquisition.Finish().frames;
  ASSERT_EQ(frames.size(), 4U);
  EXPECT_NEAR(frames[3].transforms.at(probeName).pose.translation().x(), 1010.3, 1e-6);
  EXPECT_EQ(acquisition.Counts().framesDropped.at("the buffer was full"), 6U);
}

TEST(HoldCapture, TakesOneWholeCycleAndNoticesMotion)
{
  const Heartbeat heart(60, 30, 1);
  const Ecg ecg = SampleEcg(heart, 30, 200);
  HoldCapture hold({});
  int step = 0;
  const auto capture = [&](double mmPerS, bool withEcg)
  {
    hold.Start();
    for (;; ++step)
    {
      auto image = ImageAt(0.1 * step);
      image.transforms[probeName] = ProbeAt(0.01 * step * mmPerS).sample;
      const Ecg heard = withEcg ? ecg.Between(0.1 * step, 0.1 * step + 0.099) : Ecg();
      if (const auto outcome = hold.Add({ { image }, {}, heard }))
      {
        return *outcome;
      }
    }
  };
  EXPECT_THAT(capture(0, false).message, HasSubstr("No ECG"));
  EXPECT_FALSE(capture(1, true).isWarning);
  EXPECT_THAT(capture(3, true).message, HasSubstr("over 2"));
  for (const auto & [batch, cycleS, movedMm] : hold.Captures())
  {
    const auto beat = std::prev(std::ranges::upper_bound(heart.BeatsS(), batch.frames.front().timeS + 0.01));
    EXPECT_LT(batch.frames.front().timeS - *beat, 0.11);
    EXPECT_NEAR(batch.frames.back().timeS, beat[1] - 0.05, 0.06);
  }
  hold.DeleteLast();
  EXPECT_EQ(hold.AsSweep()->frames.size(), hold.Captures().at(0).batch.frames.size());
  hold.DeleteAll();
  EXPECT_THAT(hold.AsSweep()->frames, IsEmpty());
}
} // namespace sono
