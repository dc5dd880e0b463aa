#include "sonoPosingFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
const TransformName imageToProbe{ "Image", "Probe" };
const TransformName probeToTracker{ "Probe", "Tracker" };
const TransformName referenceToTracker{ "Reference", "Tracker" };

PoseTrack TrackOf(const std::vector<Pose> & poses, double intervalS = 0.1)
{
  PoseTrack track{ {}, EvenSteps(static_cast<int>(poses.size()), intervalS) };
  std::ranges::transform(poses, std::back_inserter(track.samples),
                         [](const Pose & pose) {
                           return ToolSample{ pose, ToolStatus::Ok };
                         });
  return track;
}

Sweep::Pointer Recorded(const PoseTracks & tracks, int frames)
{
  auto sweep = SweepOf([](const Vector3 &) { return 0; }, ParallelPoses(EvenSteps(frames, 1), 1), 2, 2);
  auto recording = std::make_shared<Recording>();
  recording->tracks = tracks;
  sweep->recording = recording;
  return sweep;
}

PosingOptions Calibrated(const Pose & calibration = Pose(Eigen::Scaling(0.1)))
{
  return { .calibration = { { imageToProbe, { calibration, ToolStatus::Ok } } } };
}
} // namespace

TEST(TransformName, SplitsAtTheOneToThatStartsNoWord)
{
  EXPECT_EQ(TransformName::Parse("ToolToTrackerTransform"), (TransformName{ "Tool", "Tracker" }));
  EXPECT_EQ(TransformName::Parse("needleTopToTool"), (TransformName{ "NeedleTop", "Tool" }));
  for (const char * text : { "Image", "ToProbe", "ImageTo", "AToBToC", "" })
  {
    EXPECT_FALSE(TransformName::Parse(text)) << text;
  }
}

TEST(Interpolation, TurnsAlongTheArcAndKeepsTheScale)
{
  ForSeeds(30,
           [](auto & random)
           {
             const Pose scale(Eigen::Scaling(Vector3(0.08, 0.07, 0.075)));
             const Pose start = RandomPlacement(random);
             const double degrees = Uniform(random, -170, 170);
             const double share = Uniform(random, 0, 1);
             const auto at = [&](double part) -> Pose {
               return Shift(8 * part, 0, 0) * start * Turn(degrees * part, { 1, 2, 3 }) * scale;
             };
             EXPECT_THAT(Interpolate(at(0), at(1), share), IsCloseTo(at(share), 1e-9));
           });
}

TEST(PoseInterpolator, BridgesShortDropOutsOnlyAndNeverExtrapolates)
{
  auto track = TrackOf(ParallelPoses(EvenSteps(10, 1), 1));
  for (const int lost : { 2, 5, 6, 7 })
  {
    track.samples[lost] = { Pose::Identity(), ToolStatus::OutOfView };
  }
  const PoseInterpolator poses(track, 0.2);
  EXPECT_NEAR(poses.At(0.22).pose.translation().z(), 2.2, 1e-12);
  EXPECT_EQ(poses.At(0.4).status, ToolStatus::Ok);
  EXPECT_EQ(poses.At(0.6).status, ToolStatus::OutOfView);
  EXPECT_EQ(poses.At(-0.01).status, ToolStatus::NotRecorded);
  EXPECT_EQ(poses.At(0.91).status, ToolStatus::NotRecorded);
}

TEST(Posing, CancelsThePatientsMotion)
{
  ForSeeds(20,
           [](auto & random)
           {
             const Pose calibration = RandomPlacement(random) * Eigen::Scaling(0.1);
             const Pose probe = RandomPlacement(random);
             const Pose patient = RandomPlacement(random);
             const auto sweep = Recorded(
               { { probeToTracker, TrackOf({ patient * probe }) }, { referenceToTracker, TrackOf({ patient }) } }, 1);
             EXPECT_THAT(*Apply<PosingFilter>(sweep, Calibrated(calibration))->frames[0].imageToWorld,
                         IsCloseTo(probe * calibration, 1e-9));
           });
}

TEST(Posing, LeavesOutEachBadFrameWithItsReason)
{
  auto probe = TrackOf(ParallelPoses(EvenSteps(6, 1), 1));
  probe.samples[1].status = ToolStatus::Missing;
  probe.samples[2].pose(0, 3) = NAN;
  probe.samples[3].pose.linear().col(2).setZero();
  probe.samples[4] = {};
  auto stylus = probe;
  std::ranges::fill(stylus.samples, ToolSample{ Pose::Identity(), ToolStatus::Invalid });

  const auto posed =
    Apply<PosingFilter>(Recorded({ { probeToTracker, probe }, { { "Stylus", "Tracker" }, stylus } }, 6), Calibrated());
  EXPECT_THAT(posed->PosedFrames(), ElementsAre(0, 5));
  EXPECT_EQ(posed->frames[1].reason, "ProbeToTracker is MISSING");
  EXPECT_EQ(posed->frames[2].reason, "ProbeToTracker holds NaN or infinity");
  EXPECT_EQ(posed->frames[3].reason, "ProbeToTracker is singular");
  EXPECT_EQ(posed->frames[4].reason, "ProbeToTracker is not recorded");
}

TEST(Posing, ACalibrationNeedsNoThirdColumn)
{
  const auto sweep = Recorded({ { probeToTracker, TrackOf({ Pose::Identity() }) } }, 1);
  const auto posed = Apply<PosingFilter>(sweep, Calibrated(Pose(Eigen::Scaling(Vector3(0.1, 0.1, 0)))));
  EXPECT_THAT(*posed->frames[0].imageToWorld, IsCloseTo(Pose(Eigen::Scaling(0.1)), 1e-12));
}

TEST(Posing, AMissingLinkListsTheTransformsThatExist)
{
  const auto still = TrackOf({ Pose::Identity() });
  const auto sweep = Recorded({ { probeToTracker, still }, { referenceToTracker, still } }, 1);
  EXPECT_THAT(
    ErrorOf([&] { Apply<PosingFilter>(sweep, {}); }),
    AllOf(HasSubstr("gives ImageToReference"), HasSubstr("ProbeToTracker, ReferenceToTracker"), HasSubstr("`config`")));
}

TEST(Posing, InALoopTheCalibrationWinsAndThatIsSaid)
{
  const auto sweep = Recorded(
    { { probeToTracker, TrackOf({ Shift(1, 0, 0) }) }, { { "Image", "Tracker" }, TrackOf({ Shift(9, 0, 0) }) } }, 1);
  const auto posed = Apply<PosingFilter>(sweep, Calibrated());
  EXPECT_EQ(posed->frames[0].imageToWorld->translation().x(), 1);
  EXPECT_THAT(posed->warnings, ElementsAre(HasSubstr("loop")));
}

TEST(Posing, CroppedFramesKeepTheirPlace)
{
  const auto sweep = Recorded({ { probeToTracker, TrackOf({ Pose::Identity() }) },
                                { { "Image", "CroppedImage" }, TrackOf({ Shift(-30, -20, 0) }) } },
                              1);
  EXPECT_THAT(Apply<PosingFilter>(sweep, Calibrated())->frames[0].imageToWorld->translation().eval(),
              IsCloseTo(Vector3(3, 2, 0), 1e-12));
}

TEST(Posing, LateImagesTakeEarlierPosesFromAFasterTracker)
{
  auto options = Calibrated();
  options.tracks[probeToTracker] = TrackOf(ParallelPoses(EvenSteps(50, 0.1), 1), 0.01); // 10 mm a second
  options.latencyS = 0.045;
  const auto posed = Apply<PosingFilter>(Recorded({}, 3), options);
  EXPECT_THAT(posed->PosedFrames(), ElementsAre(1, 2));
  EXPECT_NEAR(posed->frames[2].imageToWorld->translation().z(), 1.55, 1e-9);
}

TEST(Posing, PosesWithoutScaleAreNoticedAndCanBeGivenOne)
{
  const auto sweep = Recorded({ { { "Image", "Reference" }, TrackOf({ Shift(5, 0, 0) }) } }, 1);
  EXPECT_THAT(Apply<PosingFilter>(sweep, {})->warnings, ElementsAre(HasSubstr("`pixelSizeMm`")));
  const auto scaled = Apply<PosingFilter>(sweep, { .pixelSizeMm = Vector2(0.2, 0.1) });
  EXPECT_THAT(*scaled->frames[0].imageToWorld * Vector3(10, 10, 0), IsCloseTo(Vector3(7, 1, 0), 1e-12));
}
} // namespace sono
