#include "sonoFused.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr double faintPixelMm = 0.4;

/** Like a tumour of the brain: slow, faint changes of grey, under speckle that no two frames share. */
Field FaintTissue(std::mt19937 & random)
{
  constexpr int waves = 24;
  constexpr double shortestMm = 4;
  constexpr double longestMm = 20;
  constexpr double meanGrey = 100;
  constexpr double greyPerWavelengthMm = 0.55; // gives the anatomy a standard deviation of 22
  std::vector<std::pair<Vector3, double>> wavesAndPhases;
  for (int wave = 0; wave < waves; ++wave)
  {
    const double lengthMm = shortestMm * std::pow(longestMm / shortestMm, wave / (waves - 1.0));
    const Pose placement = RandomPlacement(random);
    wavesAndPhases.emplace_back(placement.linear().col(0) * Radians(360) / lengthMm, placement.translation().x());
  }
  return [wavesAndPhases, speckle = Noise(random, 0.5, 1.5)](const Vector3 & point)
  {
    double grey = meanGrey;
    for (const auto & [perMm, phase] : wavesAndPhases)
    {
      const double along = perMm[0] * point[0] + perMm[1] * point[1] + perMm[2] * point[2];
      grey += greyPerWavelengthMm * Radians(360) / std::hypot(perMm[0], perMm[1], perMm[2]) * std::cos(along + phase);
    }
    return grey * speckle(point);
  };
}

/** Frames of 32 x 30 mm. Each sweep crosses the middle 24 mm of the other's, and the hand errs by over 1 mm. */
CrossingPair StillsOfFaintTissue(unsigned seed)
{
  std::mt19937 random(seed);
  const Field tissue = FaintTissue(random);
  const auto stillsOf = [&](int count, double degrees)
  {
    const auto even = ParallelPoses(EvenSteps(count, 24.0 / (count - 1)), faintPixelMm);
    const Pose placement = Turn(degrees, Vector3::UnitY()) * Shift(-16, 0, -12);
    return SweepOf(tissue, Shaken(even, placement, 0.7, 3, random), 80, 75);
  };
  return { stillsOf(14, 0), stillsOf(11, -90) };
}
} // namespace

TEST(FaintTissue, FramesArePlacedToAPixelDespiteTheSpeckle)
{
  for (const unsigned seed : { 1U, 2U, 3U })
  {
    const Fused fused(StillsOfFaintTissue(seed));
    const double errorMm = fused.Compare().pointMm.rms;
    EXPECT_LT(errorMm, faintPixelMm) << "seed " << seed;
    EXPECT_LT(errorMm, 1.5 * fused.UncertaintyMm()) << "seed " << seed;
  }
}
} // namespace sono
