#include "sonoStoredCompounding.h"
#include "sonoCompoundingTesting.h"

namespace sono
{
namespace
{
std::vector<Sweep::Pointer> GappySweep(std::mt19937 & random, PixelType type)
{
  const auto poses = Shaken(ParallelPoses(EvenSteps(12, 1.1), 0.2), RandomPlacement(random), 0.1, 1, random);
  return { SweepOf(Noise(random, 0, 255), poses, 90, 40, type) };
}

/** How far each stored byte is from the float that Reconstruct() gives. */
Eigen::ArrayXf DistancesFromFloats(std::span<const Sweep::Pointer> sweeps, const ReconstructionOptions & options)
{
  const auto floats = Reconstruct(sweeps, options);
  const auto stored = ReconstructStored(sweeps, options, PixelType::UInt8, [](double) {}).value();
  EXPECT_EQ(stored.summary.knownVoxels, floats.summary.knownVoxels);
  EXPECT_EQ(stored.summary.filledVoxels, floats.summary.filledVoxels);
  EXPECT_EQ(stored.summary.filledVoxels > 0, !options.filling.empty());
  const auto values = VoxelsOf(*floats.volume);
  Eigen::ArrayXf distances(std::ssize(values));
  std::ranges::transform(values, stored.volume.Bytes(), distances.data(),
                         [](float value, std::byte byte)
                         { return std::abs(value - static_cast<float>(std::to_integer<int>(byte))); });
  return distances;
}
} // namespace

TEST(StoredCompounding, GivesTheFloatsRounded)
{
  std::mt19937 random(1);
  const auto sweeps = GappySweep(random, PixelType::UInt8);
  for (const auto method : { CompoundingMethod::Auto, CompoundingMethod::Distance, CompoundingMethod::PixelLinear })
  {
    ReconstructionOptions options{ Using(method, 0.25) };
    options.compounding.keepCoverage = options.compounding.fillSweptRegion = false;
    EXPECT_LE(DistancesFromFloats(sweeps, options).maxCoeff(), 0.5001);
  }
}

TEST(StoredCompounding, FillsHolesToWithinAFineStep)
{
  ForSeeds(4,
           [](auto & random)
           {
             ReconstructionOptions options{ Using(CompoundingMethod::PixelLinear, 0.25),
                                            { { FillMethod::Stick, 6 }, { FillMethod::Gaussian, 3 } } };
             options.compounding.keepCoverage = options.compounding.fillSweptRegion = false;
             EXPECT_LE(DistancesFromFloats(GappySweep(random, PixelType::UInt8), options).maxCoeff(),
                       0.5001 + 1.0 / 256);
           });
}

TEST(StoredCompounding, LeavesTheHolesOfWiderPixelsToTheFloats)
{
  std::mt19937 random(1);
  ReconstructionOptions options{ Using(CompoundingMethod::PixelLinear, 0.25), { { FillMethod::Stick, 6 } } };
  options.compounding.keepCoverage = options.compounding.fillSweptRegion = false;
  EXPECT_FALSE(ReconstructStored(GappySweep(random, PixelType::UInt16), options, PixelType::UInt8, [](double) {}));
}
} // namespace sono
