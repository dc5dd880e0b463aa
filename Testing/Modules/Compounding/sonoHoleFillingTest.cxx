#include "sonoPlainCompounding.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr double hole = -1;

std::vector<float> Fill(const plain::Compounded & measured, const Grid & grid, const std::vector<FillStage> & stages)
{
  const auto volume = MakeVolume(grid);
  const auto coverage = MakeVolume(grid);
  const auto known = MakeVolume<VoxelMask>(grid);
  std::ranges::copy(measured.values, volume->GetBufferPointer());
  std::ranges::copy(measured.weights, coverage->GetBufferPointer());
  std::ranges::copy(measured.weights, known->GetBufferPointer());
  const auto filter = HoleFillingFilter::New();
  filter->SetInput(volume);
  filter->SetKnown(known);
  filter->SetCoverage(coverage);
  filter->SetOptions({ stages });
  filter->Update();
  return ValuesOf(*filter->GetOutput());
}

std::vector<float> FillRow(const std::vector<double> & row, const std::vector<FillStage> & stages)
{
  plain::Compounded measured;
  for (const double value : row)
  {
    measured.values.push_back(value == hole ? 0 : value);
    measured.weights.push_back(value == hole ? 0 : 1);
  }
  return Fill(measured, { { static_cast<int>(row.size()), 1, 1 } }, stages);
}
} // namespace

TEST(HoleFilling, AStickBridgesAGapLinearlyIfItIsLongEnough)
{
  EXPECT_THAT(FillRow({ 0, hole, hole, hole, 240, hole }, { { FillMethod::Stick, 5 } }),
              ElementsAre(0, 60, 120, 180, 240, 0));
  EXPECT_THAT(FillRow({ 0, hole, hole, hole, 240 }, { { FillMethod::Stick, 4 } }), ElementsAre(0, 0, 0, 0, 240));
}

TEST(HoleFilling, AStickMayBeLongerThanTheRunsThatAreSearchedAtOnce)
{
  std::vector<double> row(200, hole);
  row[3] = 3;
  row[195] = 195;
  const auto filled = FillRow(row, { { FillMethod::Stick, 193 } });
  for (int x = 0; x < 200; ++x)
  {
    ASSERT_NEAR(filled[x], x >= 3 && x <= 195 ? x : 0, 1e-3);
  }
}

TEST(HoleFilling, GrowingStopsAtTheFirstKnownVoxels)
{
  EXPECT_THAT(FillRow({ 10, hole, hole, hole, 30 }, { { FillMethod::Grow, 7 } }), ElementsAre(10, 10, 20, 30, 30));
}

TEST(HoleFilling, CubesWeighByDistance)
{
  EXPECT_FLOAT_EQ(FillRow({ 0, hole, hole, 90 }, { { FillMethod::Distance, 5 } })[1], 30);
  EXPECT_FLOAT_EQ(FillRow({ 0, hole, hole, 90 }, { { FillMethod::Gaussian, 5 } })[1], 90 / (1 + std::exp(1.5)));
}

TEST(HoleFilling, LaterStagesTakeOnlyWhatIsLeftAndReadNoFilledVoxel)
{
  EXPECT_THAT(FillRow({ 0, hole, hole, 90, hole, hole }, { { FillMethod::Stick, 9 }, { FillMethod::Grow, 3 } }),
              ElementsAre(0, 30, 60, 90, 90, 0));
}

TEST(HoleFilling, RefusesAnEvenCube)
{
  EXPECT_THAT(ErrorOf([] { FillRow({ 1, hole }, { { FillMethod::Grow, 4 } }); }), HasSubstr("must be odd"));
}

TEST(HoleFilling, AnyListOfStagesMatchesItsDefinition)
{
  ForSeeds(30,
           [](auto & random)
           {
             const Grid grid{ { 60 + static_cast<int>(random() % 80), 7, 6 } };
             const double density = Uniform(random, 0.01, 0.4);
             plain::Compounded measured;
             for (std::size_t i = 0; i < grid.Voxels(); ++i)
             {
               measured.weights.push_back(Uniform(random, 0, 1) < density ? 1 + random() % 255 : 0);
               measured.values.push_back(measured.weights.back() > 0 ? random() % 256 : 0);
             }
             std::vector<FillStage> stages(1 + random() % 3);
             for (auto & stage : stages)
             {
               stage = { static_cast<FillMethod>(random() % 4),
                         3 + 2 * static_cast<int>(random() % 4),
                         Uniform(random, -0.1, 0.1),
                         Uniform(random, 0.7, 2),
                         false,
                         1 + static_cast<int>(random() % 3) };
               stage.weighByCoverage = stage.method == FillMethod::Gaussian && random() % 2 == 0;
             }
             EXPECT_THAT(Fill(measured, grid, stages),
                         Pointwise(FloatNear(1e-3), plain::FillHoles(measured, grid, stages)));
           });
}
} // namespace sono
