#include "sonoFused.h"
#include "sonoScenes.h"
#include "sonoSweepSimulator.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
CrossingPair ClipsOf(const std::array<int, 2> & frames, const MotionOptions & across, double angleDeg = 90)
{
  Scene scene = CarotidScene({ .stenosisPercent = 60 });
  scene.bounds = { Vector3(-15, 0, 10), Vector3(15, 26, 42) };
  scene.acrossMm = { -7, 7 };
  auto sweeps = CrossingSweeps({ .scene = scene, .probe = { .pixelMm = 0.18 } }, frames, angleDeg);
  sweeps[0].motion = across;
  return { Simulate(sweeps[0]), Simulate(sweeps[1]) };
}

double PlaceMm(const Sweep & sweep, std::size_t frame)
{
  return (*sweep.frames[frame].imageToWorld * sweep.mask.bounds.Centre()).z();
}
} // namespace

TEST(Clips, EveryFrameIsPlacedThroughAPauseAndATurn)
{
  const CrossingPair clips = ClipsOf({ 260, 70 }, { .extent = 26, .pausesAndTurns = true }, 78);
  const Fused fused(clips);
  const auto & summary = fused.GetSummary();
  EXPECT_EQ(fused.Compare().framesMissing, 0);
  EXPECT_LT(fused.Compare().pointMm.rms, 0.3);
  EXPECT_THAT(summary.bySpeckle, Each(true));
  EXPECT_EQ(summary.angle.source, AngleSource::Speckle);
  EXPECT_NEAR(summary.angle.degrees, 78, 2.5);

  const auto frames = clips[0]->PosedFrames();
  const std::size_t farthest =
    std::ranges::max(frames, {}, [&](std::size_t frame) { return PlaceMm(*clips[0], frame); });
  ASSERT_EQ(summary.turns[0].size(), 1);
  EXPECT_NEAR(PlaceMm(*clips[0], summary.turns[0][0]), PlaceMm(*clips[0], farthest), 0.7);
  EXPECT_THAT(summary.turns[1], IsEmpty());
}

TEST(Clips, FramesThatShareNoSpeckleArePlacedTooWhateverTheThreads)
{
  const CrossingPair clips = ClipsOf({ 56, 12 }, { .motion = Motion::Stills, .extent = 28, .unsteadiness = 0.6 });
  SetThreadCount(1);
  const Fused alone(clips);
  SetThreadCount(3);
  const Fused shared(clips);
  EXPECT_FALSE(alone.GetSummary().bySpeckle[0]);
  EXPECT_LT(alone.Compare().pointMm.rms, 0.6);
  ASSERT_EQ(alone.Posed()[0]->PosedFrames(), shared.Posed()[0]->PosedFrames());
  for (const std::size_t frame : alone.Posed()[0]->PosedFrames())
  {
    EXPECT_EQ(alone.Posed()[0]->frames[frame].imageToWorld->matrix(),
              shared.Posed()[0]->frames[frame].imageToWorld->matrix());
  }
}

TEST(Clips, FramesOfALiftedProbeAreLeftOut)
{
  CrossingPair clips = ClipsOf({ 130, 70 }, { .extent = 26 });
  const std::vector<std::size_t> lifted{ 60, 61, 62, 63 };
  std::vector<Plane> planes;
  std::mt19937 random(1);
  for (const std::size_t frame : clips[0]->PosedFrames())
  {
    Plane & plane = planes.emplace_back(clips[0]->pixels->ReadGrey(frame));
    if (std::ranges::binary_search(lifted, frame))
    {
      std::ranges::generate(plane.values, [&] { return static_cast<float>(Uniform(random, 0, 12)); });
    }
  }
  clips[0]->pixels = std::make_shared<MemoryFrames>(planes, PixelType::UInt8);
  const Fused fused(clips);
  EXPECT_THAT(fused.Posed()[0]->FramesLeftOut(), ElementsAre(testing::Pair(HasSubstr("fits nowhere"), lifted)));
  EXPECT_LT(fused.Compare().pointMm.rms, 0.35);
}

TEST(Clips, AProbeThatStandsIsRefused)
{
  const CrossingPair clips = ClipsOf({ 60, 12 }, { .extent = 0.3, .unsteadiness = 0.1 });
  EXPECT_THAT(ErrorOf([&] { const Fused fused(clips); }), HasSubstr("hardly moves"));
}
} // namespace sono
