#include "sonoPoseComparison.h"
#include "sonoRandom.h"
#include "sonoScanner.h"
#include "sonoScenes.h"
#include "sonoSpeckleTrackingFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
const Probe smallProbe{ .columns = 160, .rows = 160 };
const Vector2 smallPixelMm(0.1, 0.1);

Sweep::Pointer ScanBlock(int frames, const std::function<Pose(double)> & probeAt)
{
  const Scene scene = SpeckleBlockScene();
  std::vector<Plane> planes(frames);
  std::vector<Pose> poses(frames);
  ParallelFor(frames,
              [&](std::size_t frame)
              {
                const Pose pose = Eigen::Translation3d(0, 0, 10) * probeAt(static_cast<double>(frame));
                planes[frame] = ScanFrame(scene, smallProbe, { pose, 0, frame });
                poses[frame] = pose * smallProbe.ImageToProbe();
              });
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8), poses);
}

Sweep::Pointer StepsOf(int frames, double stepMm)
{
  return ScanBlock(frames, [=](double frame) { return Rigid(Vector3::Zero(), { 0, 0, stepMm * frame }); });
}

SpeckleCurves BlockCurves()
{
  return FitSpeckleCurves(*StepsOf(100, 0.06), smallPixelMm, 0.06).curves;
}

/** Out to frame 70, and then a part of the way back, while tilting, rolling and sliding. */
Sweep::Pointer OutAndBack()
{
  return ScanBlock(100,
                   [](double frame)
                   {
                     return Rigid({ 0.03 * std::sin(frame / 20), 0.0003 * frame, 0.0002 * frame },
                                  { 0.013 * frame, 0.1 * std::sin(frame), 7 * std::sin(frame * Radians(90) / 70) });
                   });
}

PoseComparison ErrorsOf(const Sweep & found, const Sweep & truth)
{
  return ComparePoses(PosesOf(found, ""), PosesOf(truth, ""));
}
} // namespace

TEST(SpeckleTracking, FollowsAProbeThatTurnsBack)
{
  const auto sweep = OutAndBack();
  const auto filter = SpeckleTrackingFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions({ BlockCurves(), smallPixelMm });
  filter->Update();
  EXPECT_THAT(filter->GetSummary().turns, ElementsAre(AllOf(testing::Ge(62U), testing::Le(80U))));
  EXPECT_LT(ErrorsOf(*filter->GetOutput(), *sweep).driftMm, 0.4);

  filter->SetOptions(
    { .curves = SpeckleCurves::Assumed(25), .pixelSizeMm = smallPixelMm, .backwards = true, .lengthMm = 6 });
  filter->Update();
  const auto middleOf = [&](std::size_t frame)
  { return *filter->GetOutput()->frames[frame].imageToWorld * sweep->mask.bounds.Centre(); };
  EXPECT_NEAR((middleOf(99) - middleOf(0)).norm(), 6, 1e-3);
  EXPECT_LT(middleOf(99).z(), -5);
}

TEST(SpeckleTracking, TakesTheJitterOutOfASensorAndBridgesItsGaps)
{
  const auto truth = OutAndBack();
  const auto sensed = truth->Copy();
  Random random(1);
  for (Frame & frame : sensed->frames)
  {
    frame.imageToWorld->pretranslate(0.2 * random.NormalVector());
  }
  for (int lost = 30; lost < 40; ++lost)
  {
    sensed->frames[lost] = { .status = FrameStatus::NoPose };
  }
  const auto errors = ErrorsOf(
    *Apply<SpeckleTrackingFilter>(sensed, { SpeckleCurves::Assumed(16), smallPixelMm, SensorKind::Position }), *truth);
  EXPECT_EQ(errors.framesMissing, 0U);
  EXPECT_LT(errors.pointMm.rms, 0.13);
  EXPECT_LT(errors.frameToFrameMm->rms, 0.04);
}

TEST(SpeckleTracking, CalibratesAlikeFromStepsAndFromPoses)
{
  const auto curves = FitSpeckleCurves(*OutAndBack(), smallPixelMm, std::nullopt).curves;
  const auto stepped = BlockCurves();
  for (std::size_t depth = 0; depth < stepped.widthsMm.size(); ++depth)
  {
    EXPECT_NEAR(curves.widthsMm.at(depth) / stepped.widthsMm[depth], 1, 0.12);
  }
}

TEST(SpeckleTracking, SaysWhyItCannot)
{
  auto curves = BlockCurves();
  const auto errorOn = [&](const Sweep::Pointer & sweep) {
    return ErrorOf([&] { Apply<SpeckleTrackingFilter>(sweep, { curves, smallPixelMm }); });
  };
  EXPECT_THAT(errorOn(StepsOf(12, 2)), HasSubstr("too far"));
  EXPECT_THAT(errorOn(StepsOf(12, 0)), HasSubstr("stood still"));
  EXPECT_THAT(ErrorOf([] { FitSpeckleCurves(*StepsOf(12, 2), smallPixelMm, 2); }), HasSubstr("too far apart"));
  curves.setting->grainPixels *= 2;
  EXPECT_THAT(Apply<SpeckleTrackingFilter>(StepsOf(30, 0.15), { curves, smallPixelMm })->warnings,
              Contains(HasSubstr("another probe")));
  curves.setting->pixelSizeMm = Vector2(0.2, 0.2);
  EXPECT_THAT(errorOn(StepsOf(12, 0.1)), HasSubstr("another setting"));
}
} // namespace sono
