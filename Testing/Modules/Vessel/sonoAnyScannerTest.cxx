#include "sonoGreyScores.h"
#include "sonoNeckScans.h"

namespace sono
{
TEST(GreyScores, AreTheNormalQuantilesOfTheRanksAboveBlack)
{
  Plane picture(7, 1);
  picture.values = { 5, 5, 5, 9, 200, NAN, 9.5F };
  ScoreGreys(picture);
  // The ranks are 1/6, 5/6 and 1/2.
  EXPECT_THAT(picture.values, Pointwise(testing::NanSensitiveFloatNear(1e-3F),
                                        std::vector<float>{ -3, -3, -3, -0.9674F, 0.9674F, NAN, 0 }));
}

TEST(AnyScanner, AGreyMapThatLosesNothingChangesNoContour)
{
  const auto sweep = NeckScan(CarotidScene({ .stenosisPercent = 60 }));
  const auto plain = ContoursIn(*sweep);
  ForSeeds(3,
           [&](std::mt19937 & random)
           {
             std::vector<float> map(256);
             float grey = 0;
             std::ranges::generate(map, [&] { return grey += static_cast<float>(1 + random() % 200); });
             const auto mapped = sweep->Copy();
             FrameFormat format = sweep->Format();
             format.type = PixelType::UInt16;
             mapped->pixels =
               MapPlanes(sweep->pixels, format,
                         [map](Plane plane)
                         {
                           std::ranges::for_each(plane.values, [&](float & value) { value = map[std::lround(value)]; });
                           return plane;
                         });
             EXPECT_TRUE(std::ranges::equal(ContoursIn(*mapped), plain, {}, &Contour::points, &Contour::points));
           });
}

TEST(AnyScanner, GainRangeFilterAndPixelSizeLeaveTheStenosis)
{
  ForSeeds(6,
           [](std::mt19937 & random)
           {
             const double percent = Uniform(random, 30, 70);
             const Probe probe{ .rangeDb = Uniform(random, 45, 80),
                                .gainDb = Uniform(random, -3, 12),
                                .smoothingMm = std::max(0.0, Uniform(random, -0.1, 0.2)) };
             const Scene scene = CarotidScene({ .stenosisPercent = percent, .seed = random() });
             const auto nascet = Examine(*NeckScan(scene, probe, false, Uniform(random, 0.07, 0.2))).measures.nascet;
             // A filter that is wider than the beam takes detail away, and a narrow lumen then reads wider.
             const double points = probe.smoothingMm > probe.lateralMm ? 5 : 2;
             EXPECT_NEAR(nascet.value().value, Examine(*NeckScan(scene)).measures.nascet.value().value, points);
             EXPECT_THAT(percent, AllOf(testing::Ge(nascet.value().low), testing::Le(nascet.value().high)));
           });
}
} // namespace sono
