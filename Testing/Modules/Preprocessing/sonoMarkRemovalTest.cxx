#include "sonoMarkRemovalFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr int markedSide = 60;

/** A ramp across, with a saturated layer one row thick, as a fascia can be. */
Plane Tissue()
{
  Plane plane(markedSide, markedSide);
  for (int i = 0; i < markedSide * markedSide; ++i)
  {
    plane.values[i] = i / markedSide == 5 ? 255 : static_cast<float>(40 + i % markedSide);
  }
  return plane;
}
} // namespace

TEST(MarkRemoval, PaintsOverACaliperInItsFrameAlone)
{
  ForSeeds(10,
           [](std::mt19937 & random)
           {
             const auto column = static_cast<int>(Uniform(random, 12, 48));
             const auto row = static_cast<int>(Uniform(random, 20, 48));
             const auto ink = static_cast<float>(Uniform(random, 215, 255));
             std::vector planes(3, Tissue());
             for (int arm = -7; arm <= 7; ++arm)
             {
               planes[1](column + arm, row) = planes[1](column, row + arm) = ink;
             }
             const auto filter = MarkRemovalFilter::New();
             filter->SetInput(Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8)));
             filter->Update();
             EXPECT_THAT(filter->GetMarkedFrames(), ElementsAre(1));
             EXPECT_EQ(filter->GetOutput()->pixels->ReadGrey(0).values, Tissue().values);
             const Plane painted = filter->GetOutput()->pixels->ReadGrey(1);
             const Plane clean = Tissue();
             EXPECT_LT((ArrayOf(painted) - ArrayOf(clean)).tail(markedSide * (markedSide - 10)).abs().maxCoeff(), 4);
           });
}

TEST(MarkRemoval, PaintsOverAColouredBoxAndBlackensFlow)
{
  const auto frames = std::make_shared<MemoryFrames>(FrameFormat{ markedSide, markedSide, 3 }, 1);
  for (int i = 0; i < markedSide * markedSide; ++i)
  {
    const bool box = i % markedSide == 10 || i / markedSide == 12;
    const bool flow = std::hypot(i % markedSide - 35, i / markedSide - 35) < 10;
    const auto rgb = box ? std::array{ 0, 200, 0 } : flow ? std::array{ 220, 30, 0 } : std::array{ 90, 90, 90 };
    std::ranges::transform(rgb, &frames->Pixels(0)[3 * i], [](int value) { return static_cast<std::byte>(value); });
  }
  const auto sweep = Apply<MarkRemovalFilter>(Sweep::FromPixels(frames), {});
  const Plane grey = sweep->pixels->ReadGrey(0);
  EXPECT_EQ(sweep->Format().channels, 1);
  EXPECT_EQ(grey(10, 40), 90);
  EXPECT_EQ(grey(50, 12), 90);
  EXPECT_EQ(grey(35, 35), 0);
}
} // namespace sono
