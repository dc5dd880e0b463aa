#include "sonoFused.h"
#include "sonoScenes.h"
#include "sonoSweepSimulator.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
CrossingPair StillsOfSpecimen(std::uint64_t seed, double stenosisPercent = 60)
{
  const Scene scene =
    CarotidScene({ .stenosisPercent = stenosisPercent, .calcified = true, .excised = true, .seed = seed });
  return SimulateStills(scene, { .pixelMm = 0.15 }, { 16, 11 }, {}, seed);
}
} // namespace

// This specimen's common carotid is so even that its five frames all fit best at one place.
TEST(SpecimenFusion, FramesDoNotGatherAlongAPlainTube)
{
  const Fused fused(StillsOfSpecimen(71));
  EXPECT_LT(fused.LengthError(), 0.1);
  EXPECT_LT(fused.Compare().pointMm.rms, 1);
}

// Here only three frames gather, and match a little better there than where they belong.
TEST(SpecimenFusion, ASweepKeepsItsLengthWhereAFewFramesWouldGather)
{
  const Fused fused(StillsOfSpecimen(293, 51));
  EXPECT_LT(fused.LengthError(), 0.1);
  EXPECT_LT(fused.Compare().pointMm.rms, 1);
}

// Three longitudinal frames only graze a branch. Slid far along it, they would match water to water.
TEST(SpecimenFusion, FramesThatGrazeABranchDoNotSlideOutOfView)
{
  EXPECT_LT(Fused(StillsOfSpecimen(101, 41)).Compare().pointMm.rms, 1);
}

// The first longitudinal frame only grazes this specimen. Otherwise it shows the plate, which fits at any slide.
TEST(SpecimenFusion, AFrameThatShowsLittleIsRightOrNamed)
{
  const Fused fused(StillsOfSpecimen(22));
  const bool isRight = fused.Compare().pointMm.rms < 1;
  const bool isNamed = testing::Value(fused.GetSummary().warnings, Contains(HasSubstr("place of frame 0")));
  EXPECT_TRUE(isRight || isNamed);
}
} // namespace sono
