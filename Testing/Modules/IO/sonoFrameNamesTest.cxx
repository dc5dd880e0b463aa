#include "sonoFrameNames.h"
#include "sonoPictureFile.h"
#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoText.h"

namespace sono
{
namespace
{
/** Expects these names to come back in this order however they are listed, and gives the warnings. */
std::vector<std::string> WarningsOfNamesInOrder(const std::vector<std::string> & expected)
{
  auto names = expected;
  std::shuffle(names.begin(), names.end(), std::mt19937(1));
  const auto found = OrderFrameNames(names);
  std::vector<std::string> sorted(found.order.size());
  std::ranges::transform(found.order, sorted.begin(), [&](std::size_t index) { return names[index]; });
  EXPECT_EQ(sorted, expected);
  return WarningsOf(found, "frames");
}

std::vector<std::string> WarningsOfNamesInOrder(std::string_view list)
{
  const auto names = SplitWords(list);
  return WarningsOfNamesInOrder(std::vector<std::string>(names.begin(), names.end()));
}
} // namespace

TEST(FrameNames, ClearNamesDrawNoWarning)
{
  for (const auto * names :
       { "IMG1.png img2.PNG IMG003.png", "frame-8.png frame-9.png frame-10.png", "f0.png f5.png f10.png f15.png",
         "slice_a.png slice_b.png", "s1_9.png s1_10.png s2_1.png s2_2.png", "1.8.png 1.9.png 1.10.png 1.11.png 2.1.png",
         "100.0.png 100.05.png 100.1.png 100.15.png", "z0,25mm.png z0,5mm.png z0,75mm.png z1mm.png",
         "angle_-10.png angle_-5.png angle_0.png angle_5.png", "a-1.5.png a-0.5.png a+0.5.png",
         "0.png 33.png 67.png 100.png 133.png",
         "120358.png 120359.png 120400.png 120401.png 120402.png 120403.png 120404.png",
         "2024-01-05_12-03-58.png 2024-01-05_12-03-59.png 2024-01-05_12-04-01.png",
         "1700000000012.png 1700000000049.png 1700000000131.png 1700000000160.png",
         "17.933333330.png 18.33333330.png 18.133333330.png 18.233333330.png", "f1_t40.png f2_t80.png f3_t160.png" })
  {
    EXPECT_THAT(WarningsOfNamesInOrder(names), IsEmpty()) << names;
  }
}

TEST(FrameNames, TwoReadingsDrawAWarning)
{
  for (const auto * names : { "1.5.png 1.25.png", "z_0.png z_-1.png z_-2.png", "f1.jpg f1.png f2.png",
                              "f1.png f2.png mask.png", "m1.png m2.png p1.png", "t_1_1.png t_1_05.png",
                              "x3_f2.png x7_f0.png x9_f1.png", "IMG_0001.jpg IMG_0002.jpg IMG_9999.jpg" })
  {
    EXPECT_THAT(WarningsOfNamesInOrder(names), ElementsAre(HasSubstr("order"))) << names;
  }
}

TEST(FrameNames, GapsAreCounted)
{
  EXPECT_THAT(WarningsOfNamesInOrder("f0.png f10.png f20.png f50.png"),
              ElementsAre(HasSubstr("2 files are missing between f20.png and f50.png")));
  EXPECT_THAT(WarningsOfNamesInOrder("a_-2.png a_0.png a_1.png a_4.png"),
              ElementsAre(HasSubstr("3 files are missing in 2 places")));
}

TEST(FrameNames, EvenStepsComeInOrderHoweverTheyAreWritten)
{
  ForSeeds(
    150,
    [](std::mt19937 & random)
    {
      const int step = std::array{ 1, 5, 10, 25, 50, 100, 200 }[random() % 7];
      const int first = step * (static_cast<int>(random() % 40) - 10);
      const auto spelling = std::array{ "t_{}.png", "{:.2f}.png", "a{:+}deg.tif", "z={:07.2f}.bmp" }[random() % 4];
      std::vector<std::string> names(30);
      std::ranges::generate(names, [&, count = 0]() mutable
                            { return fmt::format(fmt::runtime(spelling), (first + step * count++) / 100.0); });
      EXPECT_THAT(WarningsOfNamesInOrder(names), IsEmpty()) << names[0];
      names.erase(names.begin() + 20);
      EXPECT_THAT(WarningsOfNamesInOrder(names), ElementsAre(HasSubstr("1 file is missing"))) << names[0];
    });
}

TEST(FrameNames, AFolderFollowsThemAndPassesOnTheirWarnings)
{
  const TemporaryFolder folder;
  for (const int angle : { -2, -1, 0, 2 })
  {
    WritePicture(Plane(4, 3, 10 + angle), folder / fmt::format("angle_{}.png", angle));
  }
  const auto sweep = ReadSweep(folder / "");
  EXPECT_EQ(sweep->pixels->ReadGrey(0)(0, 0), 8);
  EXPECT_EQ(sweep->FileOf(1), "angle_-1.png");
  EXPECT_THAT(sweep->warnings, ElementsAre(AllOf(HasSubstr("missing"), HasSubstr("frame rate"))));
}
} // namespace sono
