#include "sonoClippingFilter.h"
#include "sonoCompoundingTesting.h"
#include "sonoPlainCompounding.h"

namespace sono
{
using enum CompoundingMethod;

TEST(PixelMethods, MatchTheirDefinitionOnEveryInstructionSet)
{
  ForSeeds(
    24,
    [turn = 0](auto & random) mutable
    {
      auto options = Using(turn % 2 == 0 ? PixelNearest : PixelLinear, 1);
      options.combination = static_cast<Combination>(turn++ / 2 % 3);
      options.grid.spacingMm = Vector3::NullaryExpr([&] { return Uniform(random, 0.25, 0.9); });
      options.rejectBelow = random() % 2 == 0 ? std::optional(40.0) : std::nullopt;
      const auto type = std::array{ PixelType::UInt8, PixelType::Int16, PixelType::Float }[random() % 3];
      const auto poses =
        Shaken(ParallelPoses(EvenSteps(36, 0.2), Uniform(random, 0.1, 0.4)), RandomPlacement(random), 0.3, 3, random);
      auto sweep = SweepOf(Noise(random, -100, 255), poses, 53, 37, type);
      if (random() % 2 == 0)
      {
        Plane importance(53, 37);
        std::ranges::generate(importance.values, [&] { return random() % 4 * 85; });
        sweep = Apply<ClippingFilter>(sweep, { .rectangle = Rectangle{ 3, 2, 45, 30 }, .importance = importance });
      }

      const auto expected = plain::CompoundPixels(*sweep, Build({ sweep }, options).grid, options);
      ForEachInstructionSet(
        [&]
        {
          const auto built = Build({ sweep }, options);
          int wrong = 0;
          for (std::size_t i = 0; i < built.values.size(); ++i)
          {
            wrong += std::abs(built.coverage[i] - expected.weights[i]) > 1e-3 ||
                     (expected.weights[i] > 0.01 && std::abs(built.values[i] - expected.values[i]) > 0.01);
          }
          // A pixel within rounding of a voxel's border may go either way, which changes two voxels.
          EXPECT_LE(wrong, 2);
        });
    });
}

TEST(PixelMethods, TheMeanIsExactForMillionsOfPixelsInAVoxel)
{
  const auto sweep = SweepOf([](const Vector3 & point) { return point.z() < 0.095 ? 65535 : 60001; },
                             ParallelPoses(EvenSteps(20, 0.01), 0.001), 500, 400, PixelType::UInt16);
  const auto nearest = Build({ sweep }, Using(PixelNearest, 10));
  EXPECT_THAT(nearest.values, ElementsAre(62768));
  EXPECT_THAT(nearest.coverage, ElementsAre(4e6));

  // The frames weigh 1 - z / 10: the first ten 9.955 in all, the others 9.855.
  EXPECT_THAT(Build({ sweep }, Using(PixelLinear, 10)).values,
              ElementsAre(FloatNear((9.955 * 65535 + 9.855 * 60001) / 19.81, 0.05)));
}

TEST(PixelMethods, BytesGiveWhatTheSameValuesInAWiderTypeGive)
{
  ForSeeds(12,
           [turn = 0](auto & random) mutable
           {
             // From pixels wider than a voxel to hundreds of rows in one.
             const double pixelMm = std::array{ 3.0, 0.4, 0.05, 0.002 }[turn++ % 4];
             const auto poses =
               Shaken(ParallelPoses(EvenSteps(5, 0.7), pixelMm), RandomPlacement(random), 0.3, 1, random);
             const int rows = pixelMm < 0.1 ? 600 : 20;
             const auto bytes = SweepOf(Noise(random, 100, 400), poses, 37, rows, PixelType::UInt8);
             const auto floats =
               Sweep::FromPixels(MapPlanes(bytes->pixels, { 37, rows, 1, PixelType::Float }, std::identity()), poses);
             auto options = Using(PixelNearest, 1);
             options.rejectBelow = turn % 3 == 0 ? std::optional(150.0) : std::nullopt;
             const auto expected = Build({ floats }, options);
             ForEachInstructionSet(
               [&]
               {
                 const auto built = Build({ bytes }, options);
                 EXPECT_TRUE(built.values == expected.values && built.coverage == expected.coverage);
               });
           });
}

TEST(PixelMethods, BytesDoNotOverflowAVoxelsSum)
{
  constexpr std::size_t frames = 70; // 255 times their pixels is over 2^32
  const auto pixels = std::make_shared<MemoryFrames>(FrameFormat{ 500, 500, 1, PixelType::UInt8 }, frames);
  for (std::size_t frame = 0; frame < frames; ++frame)
  {
    std::ranges::fill(pixels->Pixels(frame), std::byte{ 255 });
  }
  const auto sweep = Sweep::FromPixels(pixels, ParallelPoses(EvenSteps(frames, 0.01), 0.001));
  EXPECT_THAT(Build({ sweep }, Using(PixelNearest, 10)).values, ElementsAre(255));
}

TEST(PixelMethods, APixelOnTheBorderOfTwoVoxelsGoesUp)
{
  const auto built = Build({ SweepOf(Constant(1), ParallelPoses({ 0 }, 0.1), 601, 1) }, Using(PixelNearest, 0.6));
  ASSERT_EQ(built.coverage.size(), 101);
  EXPECT_EQ(built.coverage.front(), 3);
  EXPECT_THAT(std::span(built.coverage).subspan(1, 99), Each(6));
}

TEST(PixelMethods, PixelsOnVoxelCentresLeaveTheHolesBetweenThem)
{
  const auto built = Build({ SweepOf(Constant(9), ParallelPoses({ 0, 0.6 }, 0.3), 30, 30) }, Using(PixelLinear, 0.3));
  EXPECT_EQ(built.summary.knownVoxels, 2 * 30 * 30);
}

TEST(PixelMethods, FillingTheSweptRegionKeepsWhatWasMeasured)
{
  auto options = Using(PixelNearest, 1);
  options.fillSweptRegion = true;
  const auto built = Build(
    { SweepOf([](const Vector3 & point) { return 60 * point.z(); }, ParallelPoses({ 0, 4 }, 0.5), 1, 1) }, options);
  EXPECT_THAT(built.values, Pointwise(FloatNear(1e-3), { 0, 60, 120, 180, 240 }));
  EXPECT_THAT(built.coverage, ElementsAre(1, 0, 0, 0, 1));
  EXPECT_EQ(built.summary.filledVoxels, 3);
}
} // namespace sono
