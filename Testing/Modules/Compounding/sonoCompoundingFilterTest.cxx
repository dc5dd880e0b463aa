#include "sonoCompoundingTesting.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoPosingFilter.h"

#include <itkShiftScaleImageFilter.h>

namespace sono
{
using enum CompoundingMethod;

class EveryMethod : public testing::TestWithParam<CompoundingMethod>
{
};
INSTANTIATE_TEST_SUITE_P(
  , EveryMethod, testing::Values(Auto, PixelNearest, PixelLinear, VoxelNearest, VoxelLinear, Distance, Spline, Morph),
  [](const auto & info)
  { return fmt::to_string(fmt::join(SplitWords(CompoundingMethodNames().WordFor(info.param), "-"), "_")); });

TEST_P(EveryMethod, DependsNeitherOnThreadsNorOnWorkingMemory)
{
  std::mt19937 random(1);
  auto positions = EvenSteps(80, 0.3);
  std::ranges::transform(positions, positions.begin(), [](double z) { return std::abs(z - 12); });
  const auto sweep =
    SweepOf(Noise(random, 0, 255), Shaken(ParallelPoses(positions, 0.15), RandomPlacement(random), 0.2, 2, random), 90,
            70, PixelType::UInt8);
  auto options = Using(GetParam(), 0.3);
  SetThreadCount(1);
  const auto alone = Build({ sweep }, options);
  SetThreadCount(5);
  options.workingBytes = 1'000'000;
  const auto shared = Build({ sweep }, options);
  EXPECT_TRUE(shared.values == alone.values && shared.coverage == alone.coverage && shared.known == alone.known);
}

TEST_P(EveryMethod, KeepsAConstantPastPixelsThatAreNotNumbers)
{
  std::mt19937 random(1);
  const auto poses = Shaken(ParallelPoses(EvenSteps(12, 0.5), 0.2), RandomPlacement(random), 0.2, 2, random);
  const auto built =
    Build({ SweepOf([&](const Vector3 &) { return random() % 50 == 0 ? NAN : -4000; }, poses, 40, 30) },
          Using(GetParam(), 0.4));
  for (std::size_t i = 0; i < built.values.size(); ++i)
  {
    ASSERT_NEAR(built.values[i], built.known[i] > 0 ? -4000 : 0, 0.05);
  }
  EXPECT_GT(built.summary.knownVoxels, 0.9 * (8 * 6 * 5.5) / std::pow(0.4, 3));
}

TEST_P(EveryMethod, TurnsOneFrameIntoItsSlice)
{
  const Field ramp = [](const Vector3 & p) { return 10 + 20 * p.x() + 2 * p.y(); };
  auto options = Using(GetParam(), 0.5);
  options.smoothingMm = 0.01;
  EXPECT_THAT(Build({ SweepOf(ramp, ParallelPoses({ 3 }, 0.5), 3, 2) }, options).values,
              Pointwise(FloatNear(0.01), { 10, 20, 30, 11, 21, 31 }));
}

TEST_P(EveryMethod, JoinsSweepsOfDifferentSizesAndTypes)
{
  const auto first = SweepOf(Constant(50), ParallelPoses(EvenSteps(5, 0.5), 0.5), 5, 5, PixelType::UInt8);
  const auto second = SweepOf(Constant(900), ParallelPoses({ 12, 11.5, 11 }, 0.25), 9, 17, PixelType::UInt16);
  const auto built = Build({ first, second }, Using(GetParam(), 0.5));
  EXPECT_EQ(built.summary.framesUsed, 8);
  EXPECT_NEAR(built.values[built.At({ 1, 1, 1 })], 50, 0.01);
  EXPECT_EQ(built.known[built.At({ 1, 1, 6 })], 0);
  EXPECT_NEAR(built.values[built.At({ 1, 4, 11.5 })], 900, 0.01);
}

TEST(CompoundingGrid, SpansTheCornerPixelsOfSkippedFramesToo)
{
  const auto sweep = SweepOf(Constant(1), ParallelPoses({ -2, 0, 1, 5.25 }, 0.1), 101, 53);
  const auto grid = Build({ Apply<FrameSelectionFilter>(sweep, { .step = 2 }) }, Using(PixelNearest, 0.5)).grid;
  EXPECT_EQ(grid.originMm, Vector3(0, 0, -2));
  EXPECT_THAT(grid.size, ElementsAre(21, 11, 16));
  EXPECT_EQ(grid.spacingMm, Vector3::Constant(0.5));
}

TEST(CompoundingGrid, CanFollowTheSweepsAxesAndEndOnItsLastFrame)
{
  std::mt19937 random(1);
  const Pose placement = RandomPlacement(random);
  auto options = Using(Auto, 0.5);
  options.grid.alongSweep = options.grid.stretchLastAxis = true;
  const auto built = Build(
    { SweepOf(Constant(1), Shaken(ParallelPoses({ 0, 2, 5.2 }, 0.1), placement, 0, 0, random), 101, 51) }, options);
  EXPECT_THAT(built.grid.IndexToWorld(), IsCloseTo(Pose(placement * Eigen::Scaling(Vector3(0.5, 0.5, 0.52))), 1e-9));
  EXPECT_THAT(built.grid.size, ElementsAre(21, 11, 11));
  EXPECT_THAT(built.known, Each(1));
}

TEST(CompoundingGrid, TakesThePixelSizeByDefault)
{
  EXPECT_EQ(Build({ SweepOf(Constant(1), ParallelPoses({ 0, 1 }, 0.0771), 20, 20) }, {}).grid.spacingMm.x(), 0.078);
}

TEST(CompoundingGrid, ThatIsTooLargeIsRefusedWithASpacingThatFits)
{
  const auto filter = CompoundingFilter::New();
  filter->SetInput(SweepOf(Constant(1), ParallelPoses({ 0, 3000 }, 100), 21, 11));
  filter->SetOptions(Using(Auto, 0.01));
  const auto message = ErrorOf([&] { filter->Update(); });
  ASSERT_THAT(message, AllOf(HasSubstr("2000.0 x 1000.0 x 3000.0 mm"), HasSubstr("`spacingMm=")));
  filter->SetOptions(Using(Auto, std::stod(message.substr(message.find("`spacingMm=") + 11))));
  EXPECT_EQ(ErrorOf([&] { filter->UpdateOutputInformation(); }), "no error");
}

TEST(CompoundingFilter, SaysWhyThereIsNothingToBuild)
{
  const auto sweep = SweepOf(Constant(1), ParallelPoses({ 0, 1 }, 0.1), 5, 5);
  EXPECT_THAT(ErrorOf(
                [&] {
                  Build({ sweep }, { .grid = { .exactly = Grid{ { 5, 5, 5 }, { 1, 1, 1 }, { 99, 0, 0 } } } });
                }),
              HasSubstr("no frame reaches"));
  EXPECT_THAT(ErrorOf([&] { Build({ sweep }, { .rejectBelow = 2 }); }), HasSubstr("rejected"));
  const auto singular = SweepOf(Constant(1), ParallelPoses({ 0, 1 }, 0), 5, 5);
  EXPECT_THAT(ErrorOf([&] { Build({ singular }, {}); }), HasSubstr("no valid frame. In 2 of 2, the pose is singular"));
}

TEST(CompoundingFilter, RunsInAPipelineWithStockFiltersAndFollowsChanges)
{
  const auto posing = PosingFilter::New();
  posing->SetInput(SweepOf(Constant(10), ParallelPoses({ 0, 1 }, 0.5), 3, 3));
  const auto compounding = CompoundingFilter::New();
  compounding->SetInput(posing->GetOutput());
  compounding->SetOptions(Using(Auto, 0.5));
  const auto doubling = itk::ShiftScaleImageFilter<Volume, Volume>::New();
  doubling->SetInput(compounding->GetOutput());
  doubling->SetScale(2);
  doubling->Update();
  EXPECT_THAT(ValuesOf(*doubling->GetOutput()), AllOf(testing::SizeIs(27), Each(FloatNear(20, 1e-4))));

  posing->SetOptions({ .pixelSizeMm = Vector2(1.5, 0.5) });
  doubling->UpdateLargestPossibleRegion();
  EXPECT_THAT(ValuesOf(*doubling->GetOutput()), testing::SizeIs(7 * 3 * 3));
}

TEST(CompoundingFilter, ReportsProgressAndCanBeAborted)
{
  const auto filter = CompoundingFilter::New();
  filter->SetInput(SweepOf(Constant(1), ParallelPoses(EvenSteps(300, 0.1), 0.1), 5, 5));
  float reached = 0;
  filter->AddObserver(itk::ProgressEvent(),
                      [&](const itk::EventObject &)
                      {
                        reached = filter->GetProgress();
                        filter->SetAbortGenerateData(reached > 0.3);
                      });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  EXPECT_LT(reached, 0.5);
}
} // namespace sono
