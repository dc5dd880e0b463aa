#include "sonoDopplerFilter.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoGreyFilter.h"
#include "sonoOverlayRemovalFilter.h"
#include "sonoReframingFilters.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
Sweep::Pointer PaintedSweep(int frames, const std::function<double(int, int, int)> & grey)
{
  std::vector<Plane> planes(frames, Plane(40, 30));
  for (int i = 0; i < frames * 1200; ++i)
  {
    planes[i / 1200].values[i % 1200] = static_cast<float>(grey(i % 40, i / 40 % 30, i / 1200));
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::Float),
                           std::vector(frames, Rigid({ 0.3, 0.2, 0.1 }, { 1, 2, 3 }) * Eigen::Scaling(0.2)));
}
} // namespace

TEST(FrameSelection, StepsThroughTheRangeAndLeavesOutRepeats)
{
  const auto sweep = PaintedSweep(8, [](int, int, int) { return 0; });
  EXPECT_THAT(Apply<FrameSelectionFilter>(sweep, { 2, 1, 5 })->UsableFrames(), ElementsAre(1, 3, 5));
  EXPECT_THAT(ErrorOf([&] { Apply<FrameSelectionFilter>(sweep, { .last = 8 }); }), HasSubstr("no frame 8"));
  auto & fields = sweep->EditRecording().frameFields;
  fields.resize(8);
  fields[5] = fields[6] = { { repeatField, "TRUE" } };
  EXPECT_THAT(Apply<FrameSelectionFilter>(sweep, { .first = 4 })->UsableFrames(), ElementsAre(4, 7));
  EXPECT_THAT(Apply<FrameSelectionFilter>(sweep, { .first = 5 })->UsableFrames(), ElementsAre(5, 7));
}

TEST(GreyFilter, TheMedianIsTheFifthOfNine)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             const auto sweep = PaintedSweep(1, [&](int, int, int) { return random() % 256; });
             const Plane before = sweep->pixels->ReadGrey(0);
             const Plane after = Apply<GreyFilter>(sweep, { .medianPasses = 1 })->pixels->ReadGrey(0);
             for (int column = 1; column < 39; ++column)
             {
               std::array<float, 9> around{};
               for (int i = 0; i < 9; ++i)
               {
                 around[i] = before(column + i % 3 - 1, 9 + i / 3);
               }
               std::ranges::sort(around);
               EXPECT_EQ(after(column, 10), around[4]);
             }
           });
}

TEST(GreyFilter, NothingSpreadsInFromBeyondTheMask)
{
  const auto sweep = PaintedSweep(1, [](int column, int, int) { return column < 20 ? 1500 : 9000; });
  sweep->mask.bounds.columns = 20;
  const auto filtered = Apply<GreyFilter>(sweep, { 2, 3, std::pair(1000.0, 3550.0) });
  EXPECT_EQ(filtered->Format().type, PixelType::UInt8);
  EXPECT_EQ(filtered->pixels->ReadGrey(0)(19, 10), 50);
}

TEST(Reframing, PixelsKeepTheirPlaceInTheWorld)
{
  ForSeeds(8,
           [](std::mt19937 & random)
           {
             const auto sweep = PaintedSweep(1, [](int column, int row, int) { return column + 2 * row; });
             sweep->mask.bounds = { 3, 2, 34, 26 };
             const auto changed =
               Apply<ScalingFilter>(Apply<CuttingFilter>(sweep, { .crop = true }), { Uniform(random, 0.4, 3) });
             const Eigen::Vector3i middle(changed->Format().columns / 2, changed->Format().rows / 2, 0);
             const Vector3 original =
               sweep->frames[0].imageToWorld->inverse() * (*changed->frames[0].imageToWorld * middle.cast<double>());
             EXPECT_NEAR(changed->pixels->ReadGrey(0)(middle.x(), middle.y()), original.x() + 2 * original.y(), 1e-3);
             EXPECT_THAT(Vector3(changed->recording->storedToImage * original),
                         IsCloseTo(middle.cast<double>().eval(), 1e-9));
           });
}

TEST(OverlayRemoval, PaintsOverAStillLineAndLeavesTheRest)
{
  const auto ramp = [](int column, int, int frame) { return 20 + column + 8 * frame; };
  const auto sweep = PaintedSweep(8, [&](int column, int row, int frame)
                                  { return row == 12 && column > 5 && column < 30 ? 255 : ramp(column, row, frame); });
  const auto filter = OverlayRemovalFilter::New();
  filter->SetInput(sweep);
  filter->Update();
  EXPECT_EQ(filter->GetRemovedPixels(), 26U * 3);
  EXPECT_THAT(filter->GetOutput()->pixels->ReadGrey(3).values,
              Pointwise(FloatNear(1.5), PaintedSweep(8, ramp)->pixels->ReadGrey(3).values));
  filter->SetInput(PaintedSweep(8, [](int column, int, int) { return column; }));
  EXPECT_THAT(ErrorOf([&] { filter->Update(); }), HasSubstr("standing still"));
}

TEST(Doppler, SplitsColourFromTintedTissue)
{
  const auto pixels = std::make_shared<MemoryFrames>(FrameFormat{ 100, 1, 3 }, 1);
  const std::vector<std::array<std::uint8_t, 3>> colours{
    { 200, 0, 0 }, { 255, 255, 0 }, { 0, 100, 200 }, { 255, 255, 255 }, { 200, 180, 250 }
  };
  for (std::size_t column = 0; column < 100; ++column)
  {
    std::memcpy(&pixels->Pixels(0)[3 * column], colours[std::min<std::size_t>(column, 4)].data(), 3);
  }
  const auto partOf = [&](DopplerPart part)
  {
    auto values = Apply<DopplerFilter>(Sweep::FromPixels(pixels), { part })->pixels->ReadGrey(0).values;
    values.resize(5);
    return values;
  };
  EXPECT_THAT(partOf(DopplerPart::Flow), ElementsAre(100, 255, 150, 0, 0));
  EXPECT_THAT(partOf(DopplerPart::SignedFlow), ElementsAre(100, 255, -150, 0, 0));
  EXPECT_THAT(partOf(DopplerPart::Tissue), ElementsAre(0, 0, 0, 255, 194));
}
} // namespace sono
