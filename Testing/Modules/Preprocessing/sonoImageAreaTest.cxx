#include "sonoImageAreaFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
PixelMask AreaOf(const Field & screen)
{
  return Apply<ImageAreaFilter>(SweepOf(screen, ParallelPoses(EvenSteps(6, 1), 1), 320, 240, PixelType::UInt8), {})
    ->mask;
}

bool Within(const Vector3 & p, const Rectangle & area)
{
  return PixelMask{ area }.Contains(static_cast<int>(p.x()), static_cast<int>(p.y()));
}
} // namespace

TEST(ImageArea, IsFoundAmongTextBarsAndAClockAndLosesAMarkOnIt)
{
  ForSeeds(
    5,
    [](auto & random)
    {
      const Rectangle image{ 70 + static_cast<int>(random() % 40), 30 + static_cast<int>(random() % 40), 170, 150 };
      const auto mask = AreaOf(
        [&](const Vector3 & p) -> double
        {
          const bool text = Within(p, { 5, 50, 50, 8 }) && std::fmod(p.x(), 7) < 4;
          if (text || Within(p, { 150, 120, 6, 6 }) || Within(p, { 300, 40, 10, 150 }))
          {
            return 250;
          }
          return Within(p, image) || Within(p, { 200, 4, 14, 9 }) ? Uniform(random, 0, 200) : p.y() < 18 ? 50 : 0;
        });
      EXPECT_EQ(mask.bounds, image);
      EXPECT_FALSE(mask.Contains(152, 122));
      EXPECT_TRUE(mask.Contains(165, 122));
    });
}

TEST(ImageArea, AFrameThatIsAllImageStaysWholeHoweverBlack)
{
  const auto mask = AreaOf(
    [](const Vector3 & p)
    {
      return std::abs(std::hypot(p.x() - 160, p.y() - 100) - 60 + 4 * p.z()) < 15 || std::abs(p.y() - 210) < 6 ? 200
                                                                                                               : 0;
    });
  EXPECT_EQ(mask.bounds, (Rectangle{ 0, 0, 320, 240 }));
  EXPECT_FALSE(mask.weights);
}

TEST(ImageArea, BareMarginsGoAndAFrozenImageIsRefused)
{
  std::mt19937 random(1);
  const Rectangle image{ 60, 10, 200, 230 };
  EXPECT_EQ(AreaOf([&](const Vector3 & p) { return Within(p, image) ? Uniform(random, 0, 200) : 0; }).bounds, image);
  EXPECT_THAT(ErrorOf([] { AreaOf([](const Vector3 & p) { return p.y(); }); }), HasSubstr("frozen"));
}
} // namespace sono
