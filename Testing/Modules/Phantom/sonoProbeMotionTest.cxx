#include "sonoProbeMotion.h"
#include "sonoScenes.h"
#include "sonoTesting.h"

namespace sono
{
TEST(ProbeMotion, ALeaningProbeStaysOnItsSpotAndCoversItsExtentBelow)
{
  const auto motion = MakeMotion(
    CarotidScene({}), { .motion = Motion::Linear, .longitudinal = true, .extent = 30, .leaning = true }, 11, 1, 1);
  EXPECT_THAT(motion(0).translation(), IsCloseTo(motion(1).translation(), 1e-9));
  const Vector3 ray(0, 15 * std::numbers::sqrt2, 0);
  EXPECT_THAT(motion(0) * ray, IsCloseTo(Vector3(-15, 15, 25), 1e-9));
  EXPECT_THAT(motion(1) * ray, IsCloseTo(Vector3(15, 15, 25), 1e-9));
}

TEST(ProbeMotion, ALongitudinalSweepFollowsCurvedSkin)
{
  const Scene limb = LimbScene(1);
  const double radiusMm = limb.skinRadiusMm.value_or(0);
  const auto motion = MakeMotion(limb, { .motion = Motion::Linear, .longitudinal = true }, 11, 1, 1);
  EXPECT_THAT(motion(1) * Vector3(0, radiusMm, 0), IsCloseTo(Vector3(0, radiusMm, 25), 1e-9));
  EXPECT_NEAR(motion(1).translation().x(), radiusMm * std::sin(12 / radiusMm), 1e-9);
}

TEST(ProbeMotion, ASweepCanBeTurnedAndCanPauseAndComeBack)
{
  const auto turned =
    MakeMotion(CarotidScene({}), { .motion = Motion::Linear, .longitudinal = true, .turnDeg = -20 }, 11, 1, 1);
  EXPECT_NEAR(turned(0.3).linear()(0, 0), std::cos(Radians(70)), 1e-9);

  const auto motion =
    MakeMotion(CarotidScene({}), { .extent = 40, .unsteadiness = 0, .pausesAndTurns = true }, 11, 1, 1);
  const auto placeMm = [&](double time) { return motion(time).translation().z(); };
  EXPECT_NEAR(placeMm(0.22), placeMm(0.32), 1e-9);
  EXPECT_NEAR(placeMm(0.72) - placeMm(0), 40, 1);
  EXPECT_NEAR(placeMm(0.72) - placeMm(1), 20, 1);
}
} // namespace sono
