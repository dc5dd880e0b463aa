#include "sonoVariedNeck.h"
#include "sonoScenes.h"
#include "sonoTesting.h"

namespace sono
{
TEST(VariedNeck, ItsMeasuresFollowFromItsShapes)
{
  ForSeeds(
    6,
    [](std::mt19937 & random)
    {
      const std::uint64_t seed = random();
      for (const auto & [name, value] : VariedArtery({ seed, PlaqueKind::None }).Measures())
      {
        EXPECT_EQ(value, 0) << name;
      }
      // By throwing points: the plaque is what lies in the wall and in no lumen.
      const VariedArtery artery({ seed });
      const Vector3 throat = artery.CentreAt(VariedArtery::internal, artery.ThroatMm());
      constexpr int points = 60'000;
      const Vector3 half(10, 10, 11);
      double volumeMm3 = 0;
      for (int i = 0; i < points; ++i)
      {
        const Vector3 point = throat + half.cwiseProduct(Vector3::NullaryExpr([&] { return Uniform(random, -1, 1); }));
        volumeMm3 += artery.Wall(point) < 0 && artery.Lumen(point) > 0 ? 8 * half.prod() / points : 0;
      }
      EXPECT_NEAR(artery.Measures()[3].second, volumeMm3, 4 * std::sqrt(volumeMm3 * 8 * half.prod() / points) + 1);
    });
}

TEST(VariedNeck, ClutterAddsPowerAndAveragedViewsCalmSpeckle)
{
  const auto patchOf = [](const Scene & scene, const Probe & probe, int column, int row, int side)
  {
    const Plane frame = ScanFrame(scene, probe, { Shift(0, 0, 25) });
    return Eigen::ArrayXXf(
      Eigen::ArrayXXf::Map(frame.values.data(), frame.columns, frame.rows).block(column, row, side, side));
  };
  const auto spreadOf = [](const Eigen::ArrayXXf & greys) { return std::sqrt((greys - greys.mean()).square().mean()); };
  const auto plain = patchOf(SpeckleBlockScene(), {}, 100, 100, 150);
  const auto calm = patchOf(SpeckleBlockScene(), { .speckleShare = 0.5 }, 100, 100, 150);
  EXPECT_NEAR(spreadOf(calm) / spreadOf(plain), 0.5, 0.02);
  EXPECT_NEAR(calm.mean(), plain.mean(), 2);
  // In even tissue, haze as strong as the echoes doubles the power: 3 dB, of 5.1 grey levels each.
  EXPECT_NEAR(patchOf(SpeckleBlockScene(), { .clutterDb = 0 }, 100, 100, 150).mean() - plain.mean(), 3.01 * 5.1, 1.5);
}
} // namespace sono
