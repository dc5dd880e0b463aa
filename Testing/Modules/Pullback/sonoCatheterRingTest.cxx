#include "sonoCatheterRing.h"
#include "sonoCatheterScene.h"
#include "sonoPullbackFilters.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
std::optional<CatheterRing> RingIn(const CatheterScene & scene)
{
  return FindCatheterRing(*scene.Scan(), scene.Centre(), scene.PixelSizeMm());
}

/** The echo's crest is at the catheter's surface, and it has died away within 3 % of the field. */
void ExpectTheRingOf(const CatheterScene & scene)
{
  const auto ring = RingIn(scene).value_or(CatheterRing{});
  EXPECT_NEAR(ring.surfaceMm, scene.catheterMm, scene.pixelMm);
  EXPECT_NEAR(ring.edgeMm, scene.catheterMm + 0.025 * scene.fieldMm, 0.01 * scene.fieldMm);
}
} // namespace

TEST(CatheterRing, IsFoundAtAnySize)
{
  ExpectTheRingOf({ .frames = 3, .catheterMm = 0.3 });
  ExpectTheRingOf({ .frames = 3, .catheterMm = 1, .lumenMm = 2.5 });
  ExpectTheRingOf({ .frames = 3, .fieldMm = 30, .pixelMm = 0.3, .catheterMm = 3, .lumenMm = 11 });
}

TEST(CatheterRing, IsTheOutermostOfSeveral)
{
  ExpectTheRingOf({ .frames = 3, .catheterMm = 0.6, .rings = 2 });
  ExpectTheRingOf({ .frames = 3, .fieldMm = 20, .pixelMm = 0.2, .catheterMm = 4, .rings = 3, .lumenMm = 9 });
}

TEST(CatheterRing, IsFoundAgainstTheWallBesideAWireAndInBrightBlood)
{
  for (unsigned seed = 1; seed <= 3; ++seed)
  {
    ExpectTheRingOf({ .frames = 3, .seed = seed, .wire = true, .offCentre = 1, .bloodDb = -14 });
  }
}

TEST(CatheterRing, IsFoundInOneFrame)
{
  ExpectTheRingOf({ .frames = 1, .fieldMm = 20, .pixelMm = 0.2, .catheterMm = 2, .lumenMm = 7, .offCentre = 1 });
}

TEST(CatheterRing, DoesNotTakeInAWallThatLiesCloseAllAround)
{
  ExpectTheRingOf({ .frames = 3, .lumenMm = 0.85, .offCentre = 0 });
}

TEST(CatheterRing, IsNotAWallAroundTheCentre)
{
  for (unsigned seed = 1; seed <= 4; ++seed)
  {
    EXPECT_FALSE(RingIn({ .frames = 3, .seed = seed, .rings = 0, .lumenMm = 1.5, .offCentre = 0, .outsideDb = -22 }));
  }
}

TEST(CatheterRing, IsNotAMarkAtTheCentre)
{
  const CatheterScene scene{ .frames = 3, .fieldMm = 20, .pixelMm = 0.2, .catheterMm = 4, .lumenMm = 9 };
  for (const int half : { 1, 5 })
  {
    auto pictures = scene.Pictures();
    for (Plane & picture : pictures)
    {
      for (int row = 100 - half; row <= 100 + half; ++row)
      {
        RowOf(picture, row).segment(100 - half, 2 * half + 1) = 255;
      }
    }
    const auto ring = FindCatheterRing(*CatheterScene::SweepOf(pictures), scene.Centre(), scene.PixelSizeMm());
    EXPECT_NEAR(ring.value_or(CatheterRing{}).surfaceMm, 4, 0.2);
  }
}

TEST(CatheterRing, MayFlickerIfTheWallComesAfterIt)
{
  const CatheterScene scene{ .frames = 3 };
  auto pictures = scene.Pictures();
  ForSeeds(1,
           [&](std::mt19937 & random)
           {
             for (Plane & picture : pictures)
             {
               for (int row = 85; row <= 115; ++row)
               {
                 for (float & grey : std::span(picture.Row(row) + 85, 31))
                 {
                   grey += grey > 180 ? static_cast<float>(Uniform(random, -40, 40)) : 0;
                 }
               }
             }
           });
  const auto ring =
    FindCatheterRing(*CatheterScene::SweepOf(pictures, PixelType::Float), scene.Centre(), scene.PixelSizeMm());
  EXPECT_NEAR(ring.value_or(CatheterRing{}).surfaceMm, 0.5, 0.05);
}

TEST(CatheterRing, DoesNotDependOnTheGreyMap)
{
  const CatheterScene scene{ .frames = 3, .fieldMm = 20, .pixelMm = 0.2, .catheterMm = 2, .lumenMm = 7 };
  const auto plain = RingIn(scene).value_or(CatheterRing{});
  ASSERT_GT(plain.edgeMm, 2);
  for (const float gamma : { 0.4F, 2.5F })
  {
    auto pictures = scene.Pictures();
    std::ranges::for_each(pictures, [&](Plane & picture) { ArrayOf(picture) = 7 + ArrayOf(picture).pow(gamma); });
    const auto ring =
      FindCatheterRing(*CatheterScene::SweepOf(pictures, PixelType::Float), scene.Centre(), scene.PixelSizeMm());
    EXPECT_EQ(ring.value_or(CatheterRing{}).edgeMm, plain.edgeMm);
  }
}

TEST(RingRemoval, PaintsBloodOverTheRingAndRecordsTheCatheter)
{
  const CatheterScene scene{ .frames = 3, .rings = 2, .offCentre = 0 };
  const auto sweep = scene.Scan();
  const auto cleaned = Apply<RingRemovalFilter>(sweep, { scene.Centre(), scene.PixelSizeMm() });
  // Blood is 24 dB below the adventitia, loses 2 dB on its way, and white is 6 dB above: 32 of 55 dB below white.
  const Plane before = sweep->pixels->ReadGrey(1), after = cleaned->pixels->ReadGrey(1);
  EXPECT_GT(before(110, 100), 200);
  EXPECT_THAT(std::span(after.Row(100) + 91, 19), Each(FloatNear(255 * 23 / 55.0F, 30)));
  EXPECT_THAT(std::span(after.Row(100) + 114, 80), ElementsAreArray(before.Row(100) + 114, 80));
  const auto catheter = CatheterOf(*cleaned).value_or(Catheter{});
  EXPECT_EQ(catheter.centre, Vector2(100, 100));
  EXPECT_NEAR(catheter.ring.value_or(CatheterRing{}).surfaceMm, 0.5, 0.05);
  EXPECT_FALSE(CatheterOf(*sweep));
}

TEST(CatheterRecord, RefusesDamagedFields)
{
  const auto errorWith = [](const Fields & fields)
  {
    const auto sweep = CatheterScene::SweepOf(std::vector{ Plane(4, 4) });
    sweep->EditRecording().fields = fields;
    return ErrorOf([&] { CatheterOf(*sweep); });
  };
  EXPECT_THAT(errorWith({ { "CatheterCentrePixel", "2" } }), HasSubstr("two numbers"));
  EXPECT_THAT(errorWith({ { "CatheterCentrePixel", "2 nan" } }), HasSubstr("two numbers"));
  EXPECT_THAT(errorWith({ { "CatheterCentrePixel", "2 2" }, { "CatheterRingRadiiMm", "2 1" } }), HasSubstr("larger"));
}
} // namespace sono
