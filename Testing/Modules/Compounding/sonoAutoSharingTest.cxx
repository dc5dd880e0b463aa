#include "sonoCompoundingTesting.h"
#include "sonoVolumeTools.h"

namespace sono
{
using enum CompoundingMethod;

namespace
{
/** The RMS error of the volume, read linearly at the pixels of a frame of 0.1 mm pixels at the height z. */
double ErrorOnPlane(const Built & built, const Field & truth, double z)
{
  const auto volume = MakeVolume(built.grid);
  std::ranges::copy(built.values, volume->GetBufferPointer());
  const VolumeSampler sampler(*volume);
  double squares = 0;
  constexpr int side = 60;
  for (int pixel = 0; pixel < side * side; ++pixel)
  {
    const int row = pixel / side;
    const Vector3 point(3 + 0.1 * (pixel % side), 3 + 0.1 * row, z);
    squares += std::pow(sampler.At(point) - truth(point), 2);
  }
  return std::sqrt(squares) / side;
}

Field Checks(double wavelengthMm)
{
  const double k = 2 * std::numbers::pi / wavelengthMm;
  return [=](const Vector3 & p) { return 100 + 30 * std::sin(k * p.x()) + 30 * std::sin(k * p.y()); };
}
} // namespace

TEST(Auto, CanBeReadLinearlyAtTheEndsAndWhereTheProbeTurnsBack)
{
  ForSeeds(
    6,
    [](auto & random)
    {
      auto poses = Shaken(ParallelPoses({ 0.5, 0.2, 0, 0.4, 1.5, 3 }, 0.2), RandomPlacement(random), 0.02, 0.2, random);
      const auto built = Build({ SweepOf(Constant(100), poses, 30, 20) }, Using(Auto, 0.5));
      const auto volume = MakeVolume(built.grid);
      std::ranges::copy(built.values, volume->GetBufferPointer());
      const VolumeSampler sampler(*volume);
      for (const Pose & pose : poses)
      {
        for (int pixel = 0; pixel < 30 * 20; ++pixel)
        {
          const int row = pixel / 30;
          const float value = sampler.At(pose * Vector3(pixel % 30, row, 0));
          ASSERT_TRUE(std::isnan(value) || std::abs(value - 100) < 0.1) << value; // NaN is beyond the grid
        }
      }
    });
}

TEST(Auto, DropsNoiseFromDenseFramesAndKeepsWhatTheyShare)
{
  std::mt19937 random(1);
  const Field tissue = Checks(3);
  const Field noise = Noise(random, -50, 50);
  const auto sweep =
    SweepOf([&](const Vector3 & p) { return tissue(p) + noise(p); }, ParallelPoses(EvenSteps(12, 0.1), 0.1), 120, 120);
  // Smoothing by 1/4, 1/2, 1/4 in both directions would leave 3/8 of the noise and lose 1 % of the tissue.
  const double inFrame = 100 / std::sqrt(12);
  ForEachInstructionSet([&]
                        { EXPECT_LT(ErrorOnPlane(Build({ sweep }, Using(Auto, 0.1)), tissue, 0.5), 0.375 * inFrame); });
}

TEST(Auto, GivesFramesThatShareEverythingBackAsTheyAre)
{
  const Field tissue = Checks(0.45);
  const auto sweep = SweepOf(tissue, ParallelPoses(EvenSteps(12, 0.1), 0.1), 120, 120);
  EXPECT_LT(ErrorOnPlane(Build({ sweep }, Using(Auto, 0.1)), tissue, 0.5), 0.01);
}

TEST(Auto, LosesLessSharedDetailToLargeVoxelsThanPointSamplesDo)
{
  const Field tissue = Checks(3);
  const auto sweep = SweepOf(tissue, ParallelPoses(EvenSteps(12, 0.2), 0.1), 120, 120);
  const auto errorOf = [&](CompoundingMethod method)
  { return ErrorOnPlane(Build({ sweep }, Using(method, 0.5)), tissue, 1); };
  EXPECT_LT(errorOf(Auto), errorOf(VoxelLinear));
}

TEST(Auto, TrustsFineDetailLessWhenThePosesJitter)
{
  // The probe runs straight, and the tracker reports it a quarter of a stripe to the left and right in turn.
  const Field tissue = Checks(0.8);
  const auto truePoses = ParallelPoses(EvenSteps(9, 1), 0.1);
  const auto steady = SweepOf(tissue, truePoses, 120, 120);
  auto reported = truePoses;
  for (std::size_t i = 0; i < reported.size(); ++i)
  {
    reported[i].pretranslate(Vector3(0.2, 0.2, 0) * (i % 2 == 0 ? 1 : -1));
  }
  const auto contrastOf = [](const Sweep::Pointer & sweep)
  { return ErrorOnPlane(Build({ sweep }, Using(Auto, 0.1)), Constant(100), 4.5); };
  EXPECT_NEAR(contrastOf(steady), 30, 1);
  EXPECT_LT(contrastOf(Sweep::FromPixels(steady->pixels, reported)), 20);
}

TEST(Auto, SharpensNoValueBeyondThoseOfItsFrames)
{
  const auto sweep =
    SweepOf([](const Vector3 & p) { return p.x() < 3.13 ? 10 : 200; }, ParallelPoses(EvenSteps(8, 0.3), 0.1), 61, 61);
  EXPECT_THAT(Build({ sweep }, Using(Auto, 0.5)).values, Each(FloatNear(105, 95.001)));
}
} // namespace sono
