#include "sonoRefinement.h"
#include "sonoPressure.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr int side = 64;
constexpr double pixelMm = 0.5;

/** Waves in all directions, of these lengths along each axis. */
Field Waves(std::mt19937 & random, const Vector3 & shortestMm)
{
  std::vector<Eigen::Vector4d> waves(12);
  for (auto & wave : waves)
  {
    std::ranges::generate(wave, [&] { return Uniform(random, -1, 1); });
    wave = 2 * std::numbers::pi * wave.cwiseQuotient(shortestMm.homogeneous());
  }
  return [waves](const Vector3 & mm)
  {
    double grey = 100;
    for (const auto & wave : waves)
    {
      grey += 10 * std::sin(wave[0] * mm[0] + wave[1] * mm[1] + wave[2] * mm[2] + wave[3]);
    }
    return grey;
  };
}

/** The middle of the top edge moves 20 mm along z, and the frame leans and rolls on the way. */
Pose SweptPose(double share, double turnDeg, double leanDeg)
{
  return Turn(turnDeg, Vector3::UnitY()) * Shift(0, 0, 20 * (share - 0.5)) *
         Turn(leanDeg * (2 * share - 1), Vector3::UnitX()) * Turn(leanDeg / 2 * std::sin(7 * share), Vector3::UnitZ()) *
         Shift(-16, 0, 0) * Eigen::Scaling(pixelMm);
}

Sweep::Pointer SweepAlong(const Field & field, int frames, const std::function<Pose(double share)> & poseAt)
{
  std::vector<Pose> poses(frames);
  std::ranges::generate(poses, [&, frame = 0.0]() mutable { return poseAt(frame++ / (frames - 1)); });
  return SweepOf(field, poses, side, side);
}

Sweep::Pointer Reposed(const Sweep & sweep, const std::function<Pose(const Pose &, double share)> & change)
{
  const auto changed = sweep.Copy();
  for (std::size_t frame = 0; frame < sweep.frames.size(); ++frame)
  {
    changed->frames[frame].imageToWorld = change(
      *sweep.frames[frame].imageToWorld, static_cast<double>(frame) / static_cast<double>(sweep.frames.size() - 1));
  }
  return changed;
}

double WorstCentreMm(const Sweep & found, const Sweep & truth)
{
  double worstMm = 0;
  for (const std::size_t frame : truth.PosedFrames())
  {
    const Vector3 centre = truth.mask.bounds.Centre();
    worstMm = std::max(
      worstMm, (*found.frames[frame].imageToWorld * centre - *truth.frames[frame].imageToWorld * centre).norm());
  }
  return worstMm;
}

class Refinement : public testing::Test
{
protected:
  Sweep::Pointer Scan(double turnDeg, double leanDeg = 15) const
  {
    return SweepAlong(field, 30, [&](double share) { return SweptPose(share, turnDeg, leanDeg); });
  }

  std::mt19937 random{ 1 };
  Field field = Waves(random, Vector3::Constant(5));
};
} // namespace

TEST_F(Refinement, AShiftIsMeasuredAndUndoneAtAnyAngle)
{
  const auto first = Scan(0);
  for (const double turnDeg : { 0, 90 })
  {
    const auto truth = Scan(turnDeg, -10);
    const std::array sweeps{ first, Reposed(*truth, [](const Pose & pose, double) { return Shift(2, -1, 2) * pose; }) };
    const auto overlaps = MeasureOverlaps(sweeps);
    ASSERT_EQ(overlaps.size(), 1);
    EXPECT_TRUE(overlaps[0].isNotable);
    EXPECT_NEAR(overlaps[0].disagreementMm.value_or(0), 3, 0.3);
    const auto refined = RefinePoses(sweeps, 0.5);
    EXPECT_LT(WorstCentreMm(*refined.sweeps[0], *first), 0.1);
    EXPECT_LT(WorstCentreMm(*refined.sweeps[1], *truth), 0.1);
  }
}

TEST_F(Refinement, ABendIsMendedAsFarAsTheTrackersAccuracyAllows)
{
  const auto truth = Scan(90);
  const std::array sweeps{ Scan(0), Reposed(*truth, [](const Pose & pose, double share)
                                            { return Shift(0, 0.6 * std::cos(6 * share), 0) * pose; }) };
  const auto refined = RefinePoses(sweeps, 0.5);
  EXPECT_TRUE(refined.smooth->agreement.isBetter);
  EXPECT_LT(WorstCentreMm(*refined.sweeps[1], *truth), 0.3);
  EXPECT_LE(RefinePoses(sweeps, 0.02).smooth->largestMm, 3 * 0.02);
}

TEST_F(Refinement, SweepsOfOtherTissueAreLeftAloneAndCalledDoubtful)
{
  const auto first = Scan(0);
  field = Waves(random, Vector3::Constant(5));
  const std::array sweeps{ first, Scan(90) };
  EXPECT_EQ(WorstCentreMm(*RefinePoses(sweeps, 0.5).sweeps[1], *sweeps[1]), 0);
  const Overlap overlap = MeasureOverlaps(sweeps).at(0);
  EXPECT_TRUE(overlap.isInDoubt || overlap.isNotable);
  EXPECT_THAT(MeasureOverlaps(std::array{ first }), IsEmpty());
}

TEST_F(Refinement, TheThreadsDoNotChangeTheResult)
{
  const std::array sweeps{ Scan(0),
                           Reposed(*Scan(90), [](const Pose & pose, double) { return Shift(1, 1, 0) * pose; }) };
  SetThreadCount(1);
  const auto alone = RefinePoses(sweeps, 0.5).sweeps[1];
  SetThreadCount(3);
  EXPECT_EQ(WorstCentreMm(*RefinePoses(sweeps, 0.5).sweeps[1], *alone), 0);
}

TEST_F(Refinement, ASweepThereAndBackTellsItsLatency)
{
  // 61 frames at 10 Hz last 6 s.
  const auto poseAt = [](double share) { return SweptPose(0.5 - 0.5 * std::cos(6 * share), 0, 5); };
  for (const double latencyS : { 0.17, -0.06 })
  {
    const auto late = SweepAlong(field, 61, [&](double share) { return poseAt(share - latencyS / 6); });
    const auto found =
      FindLatency(std::array{ Reposed(*late, [&](const Pose &, double share) { return poseAt(share); }) });
    EXPECT_TRUE(found.agreement.isBetter);
    EXPECT_NEAR(found.latencyS, latencyS, 0.005);
  }
  EXPECT_THAT(ErrorOf([&] { FindLatency(std::array{ Scan(0) }); }), HasSubstr("there and back"));
}

TEST_F(Refinement, ManyPassesTellALatencyAndAFullTurnDoesNot)
{
  // 121 frames at 10 Hz last 12 s.
  const auto poseAt = [](double share) { return SweptPose(0.5 - 0.5 * std::cos(19 * share), 0, 5); };
  const auto late = SweepAlong(field, 121, [&](double share) { return poseAt(share - 0.1 / 12); });
  const auto recorded = Reposed(*late, [&](const Pose &, double share) { return poseAt(share); });
  EXPECT_NEAR(FindLatency(std::array{ recorded }).latencyS, 0.1, 0.005);

  const auto turning = SweepAlong(field, 121, [](double share) { return SweptPose(0.5, 370 * share, 0); });
  EXPECT_THAT(ErrorOf([&] { FindLatency(std::array{ turning }); }), HasSubstr("there and back"));
}

TEST_F(Refinement, APatientWhoMovedBetweenPassesIsNotTakenForALatency)
{
  const auto poseAt = [](double share) { return SweptPose(0.5 - 0.5 * std::cos(6 * share), 0, 5); };
  for (const double latencyS : { 0.0, 0.15 })
  {
    const auto late = SweepAlong(field, 61, [&](double share) { return poseAt(share - latencyS / 6); });
    const auto moved = [&](const Pose &, double share)
    { return Shift(0, 0, 6 * share > std::numbers::pi ? 1.5 : 0) * poseAt(share); };
    const auto found = FindLatency(std::array{ Reposed(*late, moved) });
    EXPECT_NEAR(found.agreement.isBetter ? found.latencyS : 0, latencyS, 0.02);
  }
}

TEST_F(Refinement, NothingSlidesAlongAStraightVessel)
{
  field = Waves(random, { 5, 5, 1e9 });
  const auto truth = Scan(90);
  const std::array sweeps{ Scan(0),
                           Reposed(*truth, [](const Pose & pose, double) { return Shift(1, 1.5, 0) * pose; }) };
  EXPECT_LT(WorstCentreMm(*RefinePoses(sweeps, 0.5).sweeps[1], *truth), 0.15);
}

TEST_F(Refinement, TheOutlineOfAnUnmaskedFanDoesNotCount)
{
  const auto inFan = [&](double sidewaysMm)
  {
    const auto sweep =
      SweepAlong(field, 30, [=](double share) { return Shift(sidewaysMm, 0, 0) * SweptPose(share, 0, 0); });
    const auto blank = [](Plane plane)
    {
      for (int pixel = 0; pixel < side * side; ++pixel)
      {
        plane.values[pixel] *= 2 * std::abs(pixel % side - side / 2) < pixel / side ? 1 : 0;
      }
      return plane;
    };
    sweep->pixels = MapPlanes(sweep->pixels, sweep->Format(), blank);
    return sweep;
  };
  const std::array sweeps{ inFan(0), inFan(4) };
  EXPECT_LT(MeasureOverlaps(sweeps).at(0).disagreementMm.value_or(INFINITY), 0.2);
  EXPECT_LT(WorstCentreMm(*RefinePoses(sweeps, 0.5).sweeps[1], *sweeps[1]), 0.1);
}

TEST_F(Refinement, CrossingSweepsGiveTheCalibrationOnlyIfTheyLean)
{
  const Pose error = Shift(3, -4, 2) * Turn(3, Vector3(1, 2, 2) / 3);
  const auto spoilt = [&](double turnDeg, double leanDeg)
  { return Reposed(*Scan(turnDeg, leanDeg), [&](const Pose & pose, double) { return pose * error; }); };
  const auto found = FindCalibration(std::array{ spoilt(0, 18), spoilt(90, 18) });
  for (const Vector3 & corner : Rectangle{ 0, 0, side, side }.Corners())
  {
    EXPECT_LT(pixelMm * (error * found.change * corner - corner).norm(), 0.25);
  }
  EXPECT_THAT(ErrorOf(
                [&] {
                  FindCalibration(std::array{ spoilt(0, 0), spoilt(90, 0) });
                }),
              HasSubstr("leave the calibration open"));
}

TEST(Unpressing, UndoesAPushAndLeavesASteadySweepAlone)
{
  std::mt19937 random(2);
  const Field speckle = Waves(random, { 1, 1.5, 20 });
  const auto poses = ParallelPoses(EvenSteps(60, 0.2), 0.25);
  // The skin is pushed in by up to 0.3 mm, and the tissue 16 mm down not at all.
  const Field pressed = [&](const Vector3 & mm)
  { return speckle(mm + 0.3 * std::cos(2.13 * mm.z()) * (1 - mm.y() / 16) * Vector3::UnitY()); };
  const auto steady = SweepOf(speckle, poses, side, side), sweep = SweepOf(pressed, poses, side, side);
  const auto errorOf = [&](const Sweep & other)
  {
    const Plane a = other.pixels->ReadGrey(30), b = steady->pixels->ReadGrey(30);
    return (ArrayOf(a) - ArrayOf(b)).segment(4 * side, 56 * side).matrix().norm();
  };
  const auto mended = Unpress(*sweep);
  EXPECT_NEAR(mended.largestMm, 0.3, 0.06);
  EXPECT_LT(errorOf(*mended.sweep), 0.3 * errorOf(*sweep));
  EXPECT_EQ(errorOf(*Unpress(*steady).sweep), 0);
}

TEST(Unpressing, DoesNotTakeTheEdgeOfABallForAMotion)
{
  const Field ball = [](const Vector3 & mm)
  { return 60 + 140 * std::clamp(4 - (mm - Vector3(8, 8, 6)).norm(), 0.0, 1.0); };
  const auto found = Unpress(*SweepOf(ball, ParallelPoses(EvenSteps(60, 0.2), 0.25), side, side));
  EXPECT_FALSE(found.sharesSpeckle);
  EXPECT_FALSE(found.isBetter);
}
} // namespace sono
