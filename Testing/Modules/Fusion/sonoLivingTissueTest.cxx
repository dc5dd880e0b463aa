#include "sonoClippingFilter.h"
#include "sonoFused.h"
#include "sonoScenes.h"
#include "sonoSweepSimulator.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
std::array<SimulationOptions, 2> StillsOf(const Scene & scene, MotionOptions motion = {}, double angleDeg = 90)
{
  motion.motion = Motion::Stills;
  return CrossingSweeps({ .scene = scene, .probe = { .pixelMm = 0.2 }, .motion = motion, .seed = scene.seed },
                        { 14, 10 }, angleDeg);
}

CrossingPair Scanned(const std::array<SimulationOptions, 2> & sweeps)
{
  return { Simulate(sweeps[0]), Simulate(sweeps[1]) };
}

Scene NarrowedNeck(std::uint64_t seed)
{
  return CarotidScene({ .stenosisPercent = 60, .seed = seed });
}
} // namespace

TEST(LivingTissue, ASweepOfLayeredTissueKeepsItsLengthAndSaysHowSureThatIs)
{
  const SimulationOptions limb{ .scene = LimbScene(3),
                                .probe = { .pixelMm = 0.2 },
                                .motion = { .motion = Motion::Stills, .unsteadiness = 0.3 },
                                .pressureMm = 0.4,
                                .seed = 3 };
  const Fused fused(Scanned(CrossingSweeps(limb, { 18, 16 })));
  EXPECT_LT(fused.LengthError(), 0.15);
  EXPECT_LT(fused.Compare().pointMm.rms, 1.5 * fused.UncertaintyMm());
  EXPECT_THAT(fused.GetSummary().warnings, Contains(HasSubstr("do not measure along them")));
}

TEST(LivingTissue, SweepsOverDifferentStretchesAreRefused)
{
  ForSeeds(3,
           [](std::mt19937 & random)
           {
             // The longitudinal frames reach from z = 6 to 44.
             auto sweeps = StillsOf(LimbScene(random()), { .unsteadiness = 0.3 });
             sweeps[0].motion.offsetMm = Uniform(random, 40, 60);
             EXPECT_THAT(ErrorOf([&] { const Fused fused(Scanned(sweeps)); }),
                         testing::AnyOf(HasSubstr("do not cross"), HasSubstr("do not tell")));
           });
}

TEST(LivingTissue, EachFramesCompressionIsFound)
{
  CrossingPair stills = Scanned(StillsOf(NarrowedNeck(2)));
  const auto options = StillsOf(NarrowedNeck(2))[0];
  std::vector<Plane> planes;
  constexpr std::size_t pressed = 5;
  for (std::size_t frame = 0; frame < stills[0]->frames.size(); ++frame)
  {
    const Pose probeToScene = *stills[0]->frames[frame].imageToWorld * options.probe.ImageToProbe().inverse();
    planes.push_back(ScanFrame(options.scene, options.probe, { probeToScene, 0, frame, frame == pressed ? 1.2 : 0 }));
  }
  stills[0]->pixels = std::make_shared<MemoryFrames>(planes, PixelType::UInt8);
  const Fused fused(stills);
  for (const auto & fit : fused.GetSummary().frames[0])
  {
    EXPECT_NEAR(fit.compressionMm, fit.frame == pressed ? 1.2 : 0, 0.4) << fit.frame;
  }
  EXPECT_LT(fused.Compare().pointMm.rms, 0.4);
}

TEST(LivingTissue, AJumpAsideThatTheImagesShowIsKept)
{
  const auto sweeps = StillsOf(NarrowedNeck(2));
  CrossingPair stills = Scanned(sweeps);
  const SimulationOptions & options = sweeps[0];
  constexpr std::size_t firstAside = 5;
  std::vector<Plane> planes;
  for (std::size_t frame = 0; frame < stills[0]->frames.size(); ++frame)
  {
    Pose & truth = *stills[0]->frames[frame].imageToWorld;
    truth.translation().x() += frame >= firstAside ? 6 : 0;
    planes.push_back(
      ScanFrame(options.scene, options.probe, { truth * options.probe.ImageToProbe().inverse(), 0, frame }));
  }
  stills[0]->pixels = std::make_shared<MemoryFrames>(planes, PixelType::UInt8);
  EXPECT_LT(Fused(stills).Compare().pointMm.rms, 0.5);
}

TEST(LivingTissue, SweepsMayDifferInPixelsAndDepthAndCrop)
{
  auto sweeps = StillsOf(NarrowedNeck(3));
  sweeps[1].probe = ProbeFor(sweeps[1].scene, { .pixelMm = 0.13 }, true);
  CrossingPair stills = Scanned(sweeps);
  // From 4.5 mm under the skin to 26 mm.
  stills[1] = Apply<ClippingFilter>(stills[1], { .rectangle = Rectangle{ 0, 35, sweeps[1].probe.columns, 165 } });
  EXPECT_LT(Fused(stills).Compare().pointMm.rms, 0.5);
}

TEST(LivingTissue, AProbeMayLeanFromOneSpot)
{
  EXPECT_LT(Fused(Scanned(StillsOf(NarrowedNeck(4), { .leaning = true }))).Compare().pointMm.rms, 0.5);
}

TEST(LivingTissue, ALeaningSweepIsNotTakenForOneWhoseFramesHaveGathered)
{
  // This neck's echoes are shallow, where the frames lie close. A far longer sweep fits it nearly as well.
  constexpr std::uint64_t seed = 29;
  const SimulationOptions living{ .scene = CarotidScene({ .stenosisPercent = 60, .calcified = true, .seed = seed }),
                                  .probe = { .pixelMm = 0.15 },
                                  .motion = { .motion = Motion::Stills, .leaning = true },
                                  .rateHz = 0.37,
                                  .beatsPerMinute = 70,
                                  .pressureMm = 0.4,
                                  .seed = seed };
  EXPECT_LT(Fused(Scanned(CrossingSweeps(living, { 16, 11 }))).Compare().pointMm.rms, 0.5);
}

TEST(CrossingAngle, IsAssumedUnlessThePathShowsAnother)
{
  const auto square = Fused(Scanned(StillsOf(NarrowedNeck(5)))).GetSummary().angle;
  EXPECT_EQ(square.source, AngleSource::Assumed);
  EXPECT_NEAR(square.degrees, 90, 0.01);

  const auto oblique = Fused(Scanned(StillsOf(NarrowedNeck(5), {}, 70))).GetSummary().angle;
  EXPECT_EQ(oblique.source, AngleSource::Path);
  EXPECT_NEAR(oblique.degrees, 70, 2 * oblique.uncertaintyDeg);
}

TEST(CrossingAngle, AGivenOneIsPutOnTheRightSideAndDoubtedIfThePathContradictsIt)
{
  const CrossingPair stills = Scanned(StillsOf(NarrowedNeck(6), {}, 110));
  const Fused given(stills, { .angleDeg = 70 });
  EXPECT_EQ(given.GetSummary().angle.source, AngleSource::Given);
  EXPECT_NEAR(given.GetSummary().angle.degrees, 110, 0.01);
  EXPECT_LT(given.Compare().pointMm.rms, 0.5);
  EXPECT_THAT(given.GetSummary().warnings, IsEmpty());
  EXPECT_THAT(Fused(stills, { .angleDeg = 90 }).GetSummary().warnings, Contains(HasSubstr("the probe's path shows")));
  EXPECT_THAT(ErrorOf([&] { const Fused fused(stills, { .angleDeg = 20 }); }), HasSubstr("45 to 135"));
}
} // namespace sono
