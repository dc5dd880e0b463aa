#include "sonoParallel.h"
#include "sonoStatistics.h"
#include "sonoTesting.h"

namespace sono
{
TEST(Text, NumbersSurviveBeingPrinted)
{
  EXPECT_TRUE(rc::check([](double number) { RC_ASSERT(ParseNumber(fmt::to_string(number)).value() == number); }));
}

TEST(Text, OnlyWholeNumbersParse)
{
  EXPECT_EQ(ParseNumber(" +8.5e-001 "), 0.85);
  EXPECT_TRUE(std::isnan(*ParseNumber("-1.#IND")));
  for (const char * text : { "", "1,5", "1.5mm", "+-1", "0x10" })
  {
    EXPECT_FALSE(ParseNumber(text)) << text;
  }
}

TEST(Text, RunsOfNumbersBecomeRanges)
{
  EXPECT_EQ(DescribeRanges(std::vector<std::size_t>{ 3, 7, 8, 9, 20 }), "3, 7 to 9, 20");
  EXPECT_EQ(DescribeRanges(std::vector<std::size_t>{ 0, 2, 4, 6, 8, 10, 12, 14, 16, 17 }),
            "0, 2, 4, 6, 8, 10, 12, 14 and 2 more");
}

TEST(PixelTypes, IntegersAreRoundedAndHeldToTheirRange)
{
  const std::vector<float> values{ -1e12F, -2.6F, 0.4F, 99.5F, 1e12F };
  const auto through = [&](PixelType type)
  {
    std::vector<std::byte> stored(values.size() * BytesOf(type));
    std::vector<float> loaded(values.size());
    StoreAs(type, values, stored.data());
    LoadGrey(type, 1, stored.data(), loaded);
    return loaded;
  };
  EXPECT_THAT(through(PixelType::UInt8), ElementsAre(0, 0, 0, 100, 255));
  EXPECT_THAT(through(PixelType::Int16), ElementsAre(-32768, -3, 0, 100, 32767));
  EXPECT_THAT(through(PixelType::Int32), ElementsAre(-0x1p31F, -3, 0, 100, 0x1p31F));
  EXPECT_EQ(through(PixelType::Double), values);
}

TEST(PixelTypes, ColourBecomesLuma)
{
  const std::vector<std::uint8_t> pixels{ 77, 77, 77, 100, 0, 0, 0, 100, 0 };
  std::vector<float> grey(3);
  LoadGrey(PixelType::UInt8, 3, std::as_bytes(std::span(pixels)).data(), grey);
  EXPECT_THAT(grey, ElementsAre(77, FloatNear(29.9, 1e-4), FloatNear(58.7, 1e-4)));
}

TEST(Plane, BlurSpreadsAPointByItsSigmas)
{
  Plane point(41, 41);
  point(20, 20) = 1;
  const Plane blurred = Blur(point, 3, 1.5);
  Vector3 moments = Vector3::Zero();
  for (int i = 0; i < 41 * 41; ++i)
  {
    const std::div_t place = std::div(i, 41);
    moments += blurred.values[i] * Vector3(1, std::pow(place.rem - 20, 2), std::pow(place.quot - 20, 2));
  }
  EXPECT_THAT(moments, IsCloseTo(Vector3(1, 9, 2.25), 0.2));
}

TEST(Statistics, QuantilesInterpolateBetweenRanks)
{
  EXPECT_EQ(Median({ 9, 1, 4, 2 }), 3);
  EXPECT_EQ(Quantile({ 0, 10, 20 }, 0.75), 15);
  EXPECT_EQ(Quantile({ 0, 10, 20 }, 1), 20);
}

TEST(Parallel, RunsEveryTaskOnceEvenWhenNested)
{
  SetThreadCount(5);
  std::vector<int> runs(400);
  ParallelFor(20, [&](std::size_t outer) { ParallelFor(20, [&](std::size_t inner) { ++runs[20 * outer + inner]; }); });
  EXPECT_THAT(runs, Each(1));
}

TEST(Parallel, TheFirstFailureComesOut)
{
  SetThreadCount(4);
  const auto failFrom17 = [](std::size_t task) { task < 17 ? void() : throw Error("task {}", task); };
  EXPECT_EQ(ErrorOf([&] { ParallelFor(100, failFrom17); }), "task 17");
}

TEST(Sweep, ACopySharesPixelsButNotPoses)
{
  const auto sweep = SweepOf([](const Vector3 &) { return 1; }, ParallelPoses({ 0, 1 }, 0.1), 4, 4);
  const auto copy = sweep->Copy();
  copy->frames[0].LeaveOut(FrameStatus::Skipped, "first");
  copy->frames[0].LeaveOut(FrameStatus::NoPose, "second");
  EXPECT_EQ(copy->pixels, sweep->pixels);
  EXPECT_EQ(copy->frames[0].reason, "first");
  EXPECT_THAT(sweep->PosedFrames(), ElementsAre(0, 1));
}
} // namespace sono
