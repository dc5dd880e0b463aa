#include "sonoClippingFilter.h"
#include "sonoCompoundingTesting.h"
#include "sonoPlainCompounding.h"

namespace sono
{
using enum CompoundingMethod;

TEST(VoxelMethods, MatchTheirDefinitionOnASweepThatTurnsBack)
{
  ForSeeds(
    9,
    [turn = 0](auto & random) mutable
    {
      auto options = Using(std::array{ VoxelNearest, VoxelLinear, Distance }[turn++ % 3], 0.3);
      options.radiusMm = 1.5;
      const Pose placement = RandomPlacement(random);
      const auto sweep =
        SweepOf(Noise(random, 0, 255),
                Shaken(ParallelPoses({ 0, 1, 3, 4.2, 6, 4.9, 2.1, -0.5 }, 0.25), placement, 0.1, 0.5, random), 40, 30);
      const auto expected = plain::CompoundVoxels(*sweep, Build({ sweep }, options).grid, options);

      const Pose toSweep = placement.inverse();
      const Box inside(Vector3(0.4, 0.4, 0.3), Vector3(9.3, 6.8, 5.7));
      ForEachInstructionSet(
        [&]
        {
          const auto built = Build({ sweep }, options);
          int wrong = 0;
          built.Visit(
            [&](const Vector3 & point, std::size_t i)
            { wrong += inside.contains(toSweep * point) && !(std::abs(built.values[i] - expected.values[i]) < 0.1); });
          EXPECT_LE(wrong, 1); // a voxel midway between two frames may take either
        });
    });
}

TEST(Auto, GivesALinearFieldBackHoweverUnevenTheSteps)
{
  ForSeeds(6,
           [](auto & random)
           {
             std::vector<double> positions{ 0 };
             while (positions.back() < 12)
             {
               positions.push_back(positions.back() + Uniform(random, 0.3, 2.5));
             }
             const Pose placement = RandomPlacement(random);
             const Field field = [](const Vector3 & point) { return 500 + point.dot(Vector3(3, -2, 4)); };
             const auto sweep =
               SweepOf(field, Shaken(ParallelPoses(positions, 0.1), placement, 0.05, 0.3, random), 120, 100);
             const Pose toSweep = placement.inverse();
             const Box inside(Vector3(2, 2, 0.5), Vector3(10, 8, 11.5));
             ForEachInstructionSet(
               [&]
               {
                 const auto built = Build({ sweep }, Using(Auto, 0.3));
                 double worst = 0;
                 built.Visit(
                   [&](const Vector3 & point, std::size_t i) {
                     worst =
                       std::max(worst, inside.contains(toSweep * point) ? std::abs(built.values[i] - field(point)) : 0);
                   });
                 EXPECT_LT(worst, 0.1); // the field changes by 1.6 across a voxel
               });
           });
}

TEST(Auto, FillsATiltingSweepsWedgeAndNothingElse)
{
  ForSeeds(6,
           [](auto & random)
           {
             const Pose placement = RandomPlacement(random);
             std::vector<Pose> poses;
             for (double degrees = -20; poses.size() < 9; degrees += 5)
             {
               poses.emplace_back(placement * Turn(degrees, Vector3::UnitX()) * Eigen::Scaling(0.2));
             }
             const auto built = Build({ SweepOf(Constant(100), poses, 51, 101) }, Using(Auto, 0.5));
             const Pose toSweep = placement.inverse();
             built.Visit(
               [&](const Vector3 & point, std::size_t i)
               {
                 const Vector3 p = toSweep * point;
                 const double outside =
                   std::max({ -p.x(), p.x() - 10, -p.y(), p.tail<2>().norm() - 20,
                              std::abs(p.z()) * std::cos(Radians(20)) - p.y() * std::sin(Radians(20)) });
                 if (outside < 0 || outside > 0.5 * std::sqrt(6)) // a rim of a voxel's diagonal, along two axes at once
                 {
                   ASSERT_NEAR(built.values[i], outside < 0 ? 100 : 0, 1e-3) << p.transpose();
                 }
               });
           });
}

TEST(Auto, AveragesDenseFramesAndAProbeAtRest)
{
  std::mt19937 random(1);
  Plane tissue(30, 30);
  std::ranges::generate(tissue.values, [&] { return Uniform(random, 0, 200); });
  const Field noise = Noise(random, -50, 50);
  const Field seen = [&](const Vector3 & p) { return tissue(std::lround(p.x()), std::lround(p.y())) + noise(p); };
  for (const double stepMm : { 0.02, 0.0 })
  {
    auto options = Using(Auto, 1);
    options.grid.exactly = Grid{ { 30, 30, 1 }, { 1, 1, 1 }, { 0, 0, 50 * stepMm } };
    const auto built = Build({ SweepOf(seen, ParallelPoses(EvenSteps(100, stepMm), 1), 30, 30) }, options);
    const double frames = stepMm > 0 ? 50 : 100;
    const double spread = std::sqrt((Eigen::ArrayXf::Map(built.values.data(), 900) - ArrayOf(tissue)).square().mean());
    EXPECT_NEAR(spread, 100 / std::sqrt(12 * frames), 0.3);
    EXPECT_THAT(built.coverage, Each(FloatNear(frames, 0.2)));
  }
}

TEST(Auto, LeavesAJumpEmptyAndSaysSoUnlessToldToBridgeIt)
{
  const auto sweep = SweepOf(Constant(7), ParallelPoses({ 0, 1, 2, 22, 23, 24 }, 0.5), 4, 4);
  auto options = Using(Auto, 1);
  const auto apart = Build({ sweep }, options);
  EXPECT_EQ(apart.summary.knownVoxels, 6 * 3 * 3);
  EXPECT_THAT(apart.summary.warnings, ElementsAre(AllOf(HasSubstr("20.0 mm"), HasSubstr("after frame 2"))));
  options.bridgeMm = 21;
  EXPECT_THAT(Build({ sweep }, options).known, Each(1));
}

TEST(Auto, TakesNothingFromTheGroundAroundAFan)
{
  const Fan fan{ { 40, -10 }, -30, 30, 20, 70 };
  PixelWeights inFan(81, 64, 1);
  ClipToFan(inFan, fan);
  const auto sweep =
    SweepOf([&](const Vector3 & p) { return inFan(std::lround(p.x() * 10), std::lround(p.y() * 10)) > 0 ? 200 : 16; },
            ParallelPoses({ 0, 1, 3 }, 0.1), 81, 64);
  for (const auto method : { Auto, VoxelLinear, Distance })
  {
    const auto built = Build({ Apply<ClippingFilter>(sweep, { .fan = fan }) }, Using(method, 0.3));
    EXPECT_THAT(built.values, Each(testing::AnyOf(0, FloatNear(200, 0.01))));
    EXPECT_GT(built.values[built.At({ 4, 3, 2 })], 0);
    EXPECT_EQ(built.values[built.At({ 0.5, 0.5, 2 })], 0);
  }
}

TEST(Auto, TellsTissueAtRestFromTissueThatMovesWithTheProbe)
{
  // The probe slides half a stripe sideways across the gap, so the wrong choice cancels the stripes.
  const std::vector<Pose> poses{ Pose(Eigen::Scaling(0.1)), Shift(1.5, 0, 2) * Eigen::Scaling(0.1) };
  for (const double slope : { 0.0, 0.75 })
  {
    const Field stripes = [=](const Vector3 & p)
    { return 100 + 50 * std::sin(2 * std::numbers::pi * (p.x() - slope * p.z()) / 3); };
    const auto built = Build({ SweepOf(stripes, poses, 200, 40) }, Using(Auto, 0.1));
    for (const double x : { 6.0, 6.7, 7.5, 8.3 })
    {
      EXPECT_NEAR(built.values[built.At({ x, 2, 1 })], stripes({ x, 2, 1 }), 1) << slope;
    }
  }
}

TEST(Auto, DropsSpeckleThatTheFramesDoNotShareFromTheMiddleOfAGap)
{
  std::mt19937 random(1);
  const auto built =
    Build({ SweepOf(Noise(random, 0, 200), ParallelPoses({ 0, 4 }, 0.1), 100, 100) }, Using(Auto, 0.1));
  const auto spreadAt = [&](double z) {
    return std::sqrt((Eigen::ArrayXf::Map(&built.values[built.At({ 0, 0, z })], 10'000) - 100).square().mean());
  };
  const double speckle = 200 / std::sqrt(12);
  EXPECT_GT(spreadAt(0), 0.95 * speckle);
  EXPECT_LT(spreadAt(2), 0.3 * speckle); // the plain mean of two frames keeps 0.71
}

TEST(Morph, MovesAndGrowsADiscInsteadOfFadingIt)
{
  const Field disc = [](const Vector3 & p)
  { return std::clamp(100 - 400 * (std::hypot(p.x() - 11 - 0.25 * p.z(), p.y() - 12) - 5 + 0.2 * p.z()), 0.0, 200.0); };
  const auto sweep = SweepOf(disc, ParallelPoses({ 0, 4 }, 0.2), 120, 120);
  const auto errorOf = [&](CompoundingMethod method)
  {
    const auto built = Build({ sweep }, Using(method, 0.2));
    double squares = 0;
    built.Visit([&](const Vector3 & point, std::size_t i) { squares += std::pow(built.values[i] - disc(point), 2); });
    return std::sqrt(squares);
  };
  ForEachInstructionSet([&] { EXPECT_LT(errorOf(Morph), 0.5 * errorOf(VoxelLinear)); });
}

TEST(Auto, WeighsOverlappingSweepsByTheirRisks)
{
  auto options = Using(Auto, 0.5);
  const Grid around = Grid::Over({ Vector3::Constant(-20), Vector3::Constant(20) }, 5);
  options.risks = { VolumeOf(Constant(0), around), VolumeOf(Constant(3), around) };
  const auto built = Build({ SweepOf(Constant(0), ParallelPoses({ 0, 4 }, 0.5), 4, 4),
                             SweepOf(Constant(100), ParallelPoses({ 0, 4 }, 0.5), 4, 4) },
                           options);
  EXPECT_NEAR(built.values[built.At({ 1, 1, 2 })], 100 * 0.25 / 1.25, 0.01);
}

TEST(Spline, FollowsACurveBetweenFramesMoreCloselyThanAStraightLine)
{
  const Field wave = [](const Vector3 & p) { return 100 + 50 * std::cos(std::numbers::pi * p.z() / 3); };
  const auto sweep = SweepOf(wave, ParallelPoses(EvenSteps(13, 1), 0.1), 10, 10);
  const auto errorOf = [&](CompoundingMethod method)
  {
    const auto built = Build({ sweep }, Using(method, 0.1));
    EXPECT_THAT(built.summary.warnings, IsEmpty());
    return std::abs(built.values[built.At({ 0.5, 0.5, 6.5 })] - wave({ 0, 0, 6.5 }));
  };
  const double chord = 50 * (std::cos(std::numbers::pi / 6) - 0.75);
  EXPECT_NEAR(errorOf(VoxelLinear), chord, 0.01);
  EXPECT_LT(errorOf(Spline), 0.4 * chord);
}

TEST(Spline, DampsAWaveAsItsEnergySays)
{
  // With a frame in every slice, a wave of wave number k keeps 1 / (1 + smoothing^3 step (k^4 + k^2 / tension^2)).
  const double k = std::numbers::pi / 2;
  auto options = Using(Spline, 0.1);
  options.smoothingMm = 0.35;
  const auto built = Build({ SweepOf([&](const Vector3 & p) { return 50 * std::cos(k * p.z()); },
                                     ParallelPoses(EvenSteps(161, 0.1), 0.1), 4, 4) },
                           options);
  EXPECT_NEAR(built.values[built.At({ 0.1, 0.1, 8 })],
              50 / (1 + std::pow(0.35, 3) * 0.1 * (std::pow(k, 4) + k * k / (0.4 * 0.4))), 0.2);
}
} // namespace sono
