#include "sonoRandom.h"
#include "sonoScenes.h"
#include "sonoSpeckleFile.h"
#include "sonoSpeckleTrackingFilter.h"
#include "sonoTesting.h"
#include "sonoVariedNeck.h"

namespace sono
{
namespace
{
const Probe narrowProbe{ .columns = 160, .rows = 160 };
const Vector2 narrowPixelMm(0.1, 0.1);

using PlaceOfFrame = std::function<double(int)>;

PlaceOfFrame EvenSteps(double stepMm)
{
  return [=](int frame) { return stepMm * frame; };
}

/** Parallel frames at `trueMm`, with the poses of a sensor that says `sensedMm`. */
Sweep::Pointer ScanParallel(const Scene & scene, int frames, const PlaceOfFrame & trueMm,
                            const PlaceOfFrame & sensedMm = {})
{
  const auto probeAt = [](double mm) { return Pose(Eigen::Translation3d(0, 0, 10 + mm)); };
  std::vector<Plane> planes(frames);
  ParallelFor(frames,
              [&](std::size_t frame) {
                planes[frame] = ScanFrame(scene, narrowProbe, { probeAt(trueMm(static_cast<int>(frame))), 0, frame });
              });
  std::vector<Pose> poses(frames);
  for (int frame = 0; frame < frames; ++frame)
  {
    poses[frame] = probeAt((sensedMm ? sensedMm : trueMm)(frame)) * narrowProbe.ImageToProbe();
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8), poses);
}

Scene BlockOfSeed(std::uint64_t seed)
{
  Scene block = SpeckleBlockScene();
  block.seed = seed;
  return block;
}

SpeckleCurves CurvesOfBlock(std::uint64_t seed = 100)
{
  return FitSpeckleCurves(*ScanParallel(BlockOfSeed(seed), 61, EvenSteps(0.08)), narrowPixelMm, 0.08).curves;
}

struct Followed : SpeckleTrackingFilter::Summary
{
  std::vector<std::string> warnings;
};

Followed Follow(const Sweep::Pointer & sweep, const SpeckleCurves & curves)
{
  const auto filter = SpeckleTrackingFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions({ curves, narrowPixelMm });
  filter->Update();
  return { filter->GetSummary(), filter->GetOutput()->warnings };
}
} // namespace

TEST(SpeckleUncertainty, IsAboutTheErrorInBlocksAndNecks)
{
  constexpr int sweeps = 8;
  double squares = 0;
  for (std::uint64_t seed = 1; seed <= sweeps; ++seed)
  {
    const Scene scene = seed % 2 == 0 ? BlockOfSeed(seed) : VariedNeckScene({ seed });
    const auto found = Follow(ScanParallel(scene, 51, EvenSteps(0.16)), CurvesOfBlock(100 + seed));
    squares += std::pow((found.lengthMm - 8) / found.lengthUncertaintyMm, 2);
  }
  // The RMS of 8 normal variables lies between these 99 times in 100.
  EXPECT_THAT(std::sqrt(squares / sweeps), AllOf(testing::Gt(0.41), testing::Lt(1.66)));
}

TEST(SpeckleUncertainty, AnatomyIsCorrectedOrElseCountsInFull)
{
  const auto neck = ScanParallel(VariedNeckScene({ 3 }), 81, EvenSteps(0.15));
  auto curves = CurvesOfBlock();
  const auto corrected = Follow(neck, curves);
  curves.structure.reset();
  const auto plain = Follow(neck, curves);
  EXPECT_LT(plain.lengthMm, 0.95 * 12);
  EXPECT_NEAR(corrected.lengthMm, 12, 0.05 * 12);
  EXPECT_EQ(plain.structureCorrection, 0);
  EXPECT_NEAR(plain.lengthMm, 12, 2 * plain.lengthUncertaintyMm);
}

TEST(SpeckleUncertainty, HoldsForCurvesFromAJerkyHandAndALateSensor)
{
  // Steps of 0.05 to 0.55 mm, which the sensor tells two frames late and with jitter.
  const auto jerky = [](int frame) { return 0.3 * frame + 0.26 * std::sin(frame); };
  Random random(1);
  const auto late = [&](int frame) { return jerky(frame - 2) + 0.1 * random.NormalVector().z(); };
  const auto curves = FitSpeckleCurves(*ScanParallel(BlockOfSeed(1), 50, jerky, late), narrowPixelMm, {}).curves;
  EXPECT_NEAR(curves.exponent, CurvesOfBlock().exponent, 0.2);
  const auto found = Follow(ScanParallel(BlockOfSeed(2), 61, EvenSteps(0.15)), curves);
  EXPECT_NEAR(found.lengthMm, 9, 2 * found.lengthUncertaintyMm);
  EXPECT_THAT(found.warnings, testing::IsEmpty());
}

TEST(SpeckleUncertainty, PosesThatTheImagesContradictGiveAWarning)
{
  // The probe is three times as fast in the second half, and the sensor says that it is even.
  const auto uneven = [](int frame) { return 0.08 * frame + 0.16 * std::max(0, frame - 30); };
  const auto curves =
    FitSpeckleCurves(*ScanParallel(BlockOfSeed(1), 61, uneven, EvenSteps(0.16)), narrowPixelMm, {}).curves;
  EXPECT_THAT(Follow(ScanParallel(BlockOfSeed(2), 41, EvenSteps(0.15)), curves).warnings,
              Contains(HasSubstr("the curves are uncertain")));
}

TEST(SpeckleUncertainty, APartOfTheScreenThatStandsStillIsLeftOut)
{
  const Scene block = BlockOfSeed(1);
  std::vector<Plane> planes;
  for (std::uint64_t frame = 0; frame <= 40; ++frame)
  {
    const Pose probe(Eigen::Translation3d(0, 0, 0.2 * static_cast<double>(frame)));
    planes.push_back(ScanFrame(block, narrowProbe, { probe, 0, frame }));
    // The top two of the six rows of patches.
    std::copy_n(planes.front().Row(0), frame == 0 ? 0 : 56 * narrowProbe.columns, planes.back().Row(0));
  }
  const auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8));
  EXPECT_NEAR(Follow(sweep, CurvesOfBlock()).lengthMm, 8, 0.05 * 8);
}

TEST(SpeckleFile, KeepsTheStructureAndOpensWithoutIt)
{
  const std::string earlier = R"({"format": "sonoweave-speckle", "format_version": 1, "image_area_pixels": [100, 100],
    "pixel_size_mm": null, "grain_pixels": [1, 1], "exponent": 1.7, "uncertainty": 0.01, "depths_mm": [5],
    "widths_mm": [0.5]})";
  auto curves = ParseSpeckleCurves("earlier.json", earlier);
  EXPECT_FALSE(curves.structure);
  curves.structure = 0.125;
  const TemporaryFolder folder;
  WriteSpeckleCurves(curves, folder / "curves.json");
  EXPECT_EQ(ParseSpeckleCurves("curves.json", ReadText(folder / "curves.json")).structure, 0.125);
}
} // namespace sono
