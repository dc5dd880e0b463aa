#include "sonoClippingFilter.h"
#include "sonoFanContactFilter.h"
#include "sonoFanDetection.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
Sweep::Pointer Screen(const Field & field, int frames = 1)
{
  return SweepOf(field, ParallelPoses(EvenSteps(frames, 1), 1), 300, 240, PixelType::UInt8);
}

Sweep::Pointer BlankScreen(int frames = 1)
{
  return Screen([](const Vector3 &) { return 0; }, frames);
}

bool InFan(const Fan & fan, const Vector3 & pixel)
{
  const Vector2 offset = pixel.head<2>() - fan.apex;
  const double angle = Degrees(std::atan2(offset.x(), offset.y()));
  return angle >= fan.fromDeg && angle <= fan.toDeg && offset.norm() >= fan.innerRadius &&
         offset.norm() <= fan.outerRadius;
}
} // namespace

TEST(Clipping, AFanHasTheAreaOfItsSectorAndKeepsTheBounds)
{
  const auto mask = Apply<ClippingFilter>(BlankScreen(), { .fan = Fan{ { 150, -20 }, -20, 40, 50, 200 } })->mask;
  EXPECT_NEAR(std::ranges::count(mask.weights->values, fullWeight), std::numbers::pi * (200 * 200 - 50 * 50) / 6, 30);
  EXPECT_TRUE(mask.Contains(220, 80));
  EXPECT_FALSE(mask.Contains(80, 80));
  EXPECT_EQ(mask.bounds, (Rectangle{ 0, 0, 300, 240 }));
}

TEST(Clipping, MaskAndRectangleNarrowTheBoundsAndImportanceWeighs)
{
  Plane picture(300, 240);
  picture(10, 20) = picture(50, 90) = 1;
  const auto mask =
    Apply<ClippingFilter>(
      BlankScreen(), { .rectangle = Rectangle{ 0, 0, 999, 60 }, .mask = picture, .importance = Plane(300, 240, 51) })
      ->mask;
  EXPECT_EQ(mask.bounds, (Rectangle{ 10, 20, 41, 40 }));
  EXPECT_EQ((*mask.weights)(10, 20), 51);
  EXPECT_FALSE(mask.Contains(11, 20));
}

TEST(Clipping, RefusesAMaskOfAnotherSizeAndClippingThatLeavesNothing)
{
  EXPECT_THAT(ErrorOf([] { Apply<ClippingFilter>(BlankScreen(), { .mask = Plane(5, 5, 1) }); }), HasSubstr("5 x 5"));
  EXPECT_THAT(ErrorOf(
                [] {
                  Apply<ClippingFilter>(BlankScreen(), { .rectangle = Rectangle{ 300, 0, 5, 5 } });
                }),
              HasSubstr("leave none"));
}

TEST(FrameSelection, KeepsEveryNthFrame)
{
  EXPECT_THAT(Apply<FrameSelectionFilter>(BlankScreen(7), { .step = 3 })->PosedFrames(), ElementsAre(0, 3, 6));
}

TEST(FanDetection, FindsAFanOnAnyGroundBesideTextAndUnderAShadow)
{
  ForSeeds(
    12,
    [](auto & random)
    {
      const double half = Uniform(random, 20, 50);
      const double above = Uniform(random, -10, 50);
      const Fan fan{ { Uniform(random, 140, 160), -above }, -half, half, above + 40, above + 215 };
      const double ground = random() % 2 == 0 ? 0 : 16;
      const auto screen = Screen(
        [&](const Vector3 & pixel)
        {
          const bool text = pixel.x() < 30 && pixel.y() > 8 && pixel.y() < 18;
          const bool shadow = std::abs(pixel.x() - 120) < 15 && pixel.y() > 130;
          return text || pixel.x() == 299 ? 255 : InFan(fan, pixel) && !shadow ? Uniform(random, 5, 200) : ground;
        },
        3);

      PixelWeights found(300, 240, 1);
      ClipToFan(found, DetectFan(*screen));
      Vector3 counts = Vector3::Zero(); // in both, wrongly in, wrongly out
      for (int i = 0; i < 300 * 240; ++i)
      {
        const bool inside = InFan(fan, Vector3(i % 300, std::div(i, 300).quot, 0));
        counts += Eigen::Vector3i(inside && found.values[i], !inside && found.values[i], inside && !found.values[i])
                    .cast<double>();
      }
      EXPECT_LT(counts[1] / counts[0], 0.002);
      const double perimeter = 2 * 175 + Radians(2 * half) * (fan.innerRadius + fan.outerRadius);
      EXPECT_LT(counts[2] / perimeter, 2.5); // pixels lost around the edge
    });
}

TEST(FanDetection, SaysSoForALinearProbe)
{
  const auto screen = Screen([](const Vector3 & pixel)
                             { return std::abs(pixel.x() - 150) < 80 && pixel.y() > 20 && pixel.y() < 200 ? 100 : 0; });
  EXPECT_THAT(ErrorOf([&] { DetectFan(*screen); }), HasSubstr("no fan was found"));
}

TEST(FanContact, NarrowsToTheBrightAnglesAndLeavesOutAFrameInAir)
{
  const Fan touching{ { 150, 0 }, -10, 25, 20, 220 };
  const auto screen =
    Screen([&](const Vector3 & pixel) { return pixel.z() == 0 && InFan(touching, pixel) ? 100 : 0; }, 2);
  const auto narrowed = Apply<FanContactFilter>(screen, { .fan = { { 150, 0 }, -40, 40, 20, 220 }, .brightness = 50 });
  EXPECT_NEAR(narrowed->frames[0].fan->fromDeg, -10, 1);
  EXPECT_NEAR(narrowed->frames[0].fan->toDeg, 25, 1);
  EXPECT_EQ(narrowed->frames[1].reason, "the fan shows no echo");
}
} // namespace sono
