#include "sonoCalibrationScans.h"
#include "sonoLandmarkRegistration.h"
#include "sonoPlaneCalibration.h"
#include "sonoProbeCalibration.h"
#include "sonoScenes.h"
#include "sonoStylusCalibration.h"
#include "sonoSweepMotion.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
Pose OverTheFloor(double heightMm, const Vector3 & turn = Vector3::Zero(), double heading = 0)
{
  return Rigid({ 0, 0, heading }, { 0, 0, heightMm }) * Rigid({ Radians(-90), 0, 0 }, Vector3::Zero()) *
         Rigid(turn, { -25, 0, 0 });
}

TimeCalibration TimeOf(const std::function<double(double)> & heightAt, double latencyS)
{
  std::vector<Pose> poses(60);
  std::vector<double> timesS;
  for (int frame = 0; frame < std::ssize(poses); ++frame)
  {
    poses[frame] = OverTheFloor(heightAt(timesS.emplace_back(1 + frame / 10.0) - latencyS));
  }
  const auto video = ScanFloor(poses, 1);
  SetFrameTimes(*video, timesS);
  PoseTrack track;
  for (int sample = 0; sample < 480; ++sample)
  {
    track.samples.push_back({ OverTheFloor(heightAt(track.timesS.emplace_back(sample / 60.0))), ToolStatus::Ok });
  }
  return FitLatency(*video, track);
}

/** Each wire as a dot where it meets the image, with one stray dot. */
WireSweep DotsOf(const std::vector<NWire> & wires, const Pose & imageToProbe, const std::vector<Pose> & imageToPhantom)
{
  std::vector<Plane> planes;
  PoseTrack track;
  for (const Pose & pose : imageToPhantom)
  {
    std::vector<Vector3> dots{ { 20.0 + static_cast<double>(planes.size()), 150, 0 } };
    for (const auto & wire : wires)
    {
      for (const auto & [from, to] : wire)
      {
        const Vector3 a = pose.inverse() * from, b = pose.inverse() * to;
        dots.emplace_back(a + (b - a) * a.z() / (a.z() - b.z()));
      }
    }
    Plane & plane = planes.emplace_back(200, 160);
    for (const Vector3 & dot : dots)
    {
      for (int i = 0; i < 121; ++i)
      {
        const int column = static_cast<int>(dot.x()) - 5 + i % 11, row = static_cast<int>(dot.y()) - 5 + i / 11;
        plane(std::clamp(column, 0, 199), std::clamp(row, 0, 159)) +=
          static_cast<float>(200 * std::exp(-(Vector3(column, row, 0) - dot).squaredNorm() / 4));
      }
    }
    track.samples.push_back({ imageToProbe * pose.inverse(), ToolStatus::Ok });
  }
  return { Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::Float)), track };
}
} // namespace

TEST(TimeCalibration, FindsLateAndEarlyImages)
{
  for (const double latencyS : { 0.083, -0.031 })
  {
    EXPECT_NEAR(TimeOf([](double timeS) { return 30 + 10 * std::sin(4 * timeS + std::sin(timeS)); }, latencyS).latencyS,
                latencyS, 0.001);
  }
}

TEST(TimeCalibration, RefusesAStillOrSteadyProbe)
{
  EXPECT_THAT(ErrorOf([] { TimeOf([](double) { return 30; }, 0.05); }), HasSubstr("moves by only"));
  EXPECT_THAT(ErrorOf([] { TimeOf([](double timeS) { return 15 + 4 * timeS; }, 0.05); }),
              HasSubstr("does not determine"));
}

TEST(OrientationCalibration, FindsAnyMountingUnlessTheProbeOnlyRolls)
{
  ForSeeds(3,
           [](std::mt19937 & seeds)
           {
             Random random(seeds());
             const Matrix3 mounting = RotationBy(2 * random.NormalVector());
             const auto calibrate = [&](double freedom)
             {
               std::vector<Pose> poses;
               PoseTrack sensor;
               for (int frame = 0; frame < 40; ++frame)
               {
                 poses.push_back(OverTheFloor(
                   30, random.UniformVector(-0.4, 0.4).cwiseProduct(Vector3(freedom, freedom, 1)), freedom * frame));
                 sensor.samples.push_back({ Pose(poses.back().linear() * mounting.transpose()), ToolStatus::Ok });
               }
               return FitOrientation(*ScanFloor(poses, 1), sensor, Vector2::Ones());
             };
             EXPECT_THAT(calibrate(1).imageToSensor, IsCloseTo(mounting, 0.01));
             EXPECT_THAT(ErrorOf([&] { calibrate(0); }), HasSubstr("does not determine"));
           });
}

TEST(PivotCalibration, FindsTheTipAmongSlips)
{
  Random random(1);
  const Vector3 tipMm(3, -7, 150);
  auto track = SwivelStylus(tipMm, { 30, 30 }, 0, random);
  for (int slip = 0; slip < 20; ++slip)
  {
    track.samples[slip].pose.pretranslate(Vector3(15, 5, slip));
  }
  const auto found = FitPivot(track);
  EXPECT_THAT(found.tipMm, IsCloseTo(tipMm, 1e-6));
  EXPECT_EQ(found.outliers, 20U);
  EXPECT_THAT(ErrorOf(
                [&] {
                  FitPivot(SwivelStylus(tipMm, { 30, 0.5 }, 0.1, random));
                }),
              HasSubstr("does not determine"));
}

TEST(Landmarks, AreTakenWhereTheTipRests)
{
  const std::vector<Vector3> landmarks{ { 0, 0, 0 }, { 90, 0, 0 }, { 90, 40, 0 }, { 0, 40, 20 } };
  const Pose placed = Rigid({ 0.5, 1, -2 }, { 10, 200, -30 });
  PoseTrack tip;
  for (int sample = 0; sample < 240; ++sample)
  {
    const double share = std::max(0, sample % 60 - 39) / 21.0;
    tip.samples.push_back({ Pose(Eigen::Translation3d(placed * ((1 - share) * landmarks[sample / 60] +
                                                                share * landmarks[(sample / 60 + 1) % 4]))),
                            ToolStatus::Ok });
    tip.timesS.push_back(sample / 20.0);
  }
  auto touches = FindTouches(tip);
  EXPECT_THAT(RegisterLandmarks(landmarks, touches).phantomToReference, IsCloseTo(placed, 1e-9));
  std::swap(touches[0], touches[2]);
  EXPECT_THAT(ErrorOf([&] { RegisterLandmarks(landmarks, touches); }), HasSubstr("their order"));
  const std::vector<Vector3> line{ { 0, 0, 0 }, { 10, 0, 0 }, { 30, 0, 0 } };
  EXPECT_THAT(ErrorOf([&] { RegisterLandmarks(line, line); }), HasSubstr("on a line"));
}

TEST(Landmarks, AreFoundAmongOtherRests)
{
  ForSeeds(20,
           [](std::mt19937 & seeds)
           {
             Random random(seeds());
             const Pose placed = RandomPlacement(seeds);
             std::vector<Vector3> landmarks, rests;
             std::vector<std::size_t> others;
             for (int landmark = 0; landmark < 6; ++landmark)
             {
               if (landmark == 0 || seeds() % 2 == 0)
               {
                 others.push_back(rests.size());
                 rests.push_back(random.UniformVector(-100, 100));
               }
               rests.emplace_back(placed * landmarks.emplace_back(random.UniformVector(-60, 60)));
             }
             const auto found = RegisterLandmarks(landmarks, rests);
             EXPECT_THAT(found.phantomToReference, IsCloseTo(placed, 1e-9));
             EXPECT_EQ(found.leftOut, others);
             rests.back().x() += 150;
             EXPECT_THAT(ErrorOf([&] { RegisterLandmarks(landmarks, rests); }), HasSubstr("No 6 of"));
           });
}

TEST(ProbeCalibration, FindsTheWiresWhicheverWayTheProbeIsHeld)
{
  const auto wires = NWiresOf(NWireScene());
  ForSeeds(4,
           [&](std::mt19937 & seeds)
           {
             Random random(seeds());
             const Pose scale(Eigen::Scaling(0.2, 0.22, 0.21));
             const Pose imageToProbe = Rigid(random.NormalVector(), 50 * random.NormalVector()) * scale;
             const Pose held = Rigid({ 0, Radians(seeds() % 2 == 0 ? 0 : 180), 0 }, Vector3::Zero()) * scale *
                               Eigen::Translation3d(-100, 0, 0);
             std::vector<Pose> poses(15);
             for (int frame = 0; frame < 15; ++frame)
             {
               poses[frame] =
                 Rigid(random.UniformVector(-0.1, 0.1), Vector3(0, 0, 10 + 2 * frame) + random.UniformVector(-2, 2)) *
                 held;
             }
             const auto input = DotsOf(wires, imageToProbe, poses);
             const auto found = FitProbe(wires, input, input);
             EXPECT_LT(CornerDistanceMm(found.imageToProbe, imageToProbe, input.sweep->mask.bounds), 0.1);
             EXPECT_LT(found.validation->allMm.mean, 0.05);
           });
}

TEST(ProbeCalibration, RefusesAProbeThatStandsStill)
{
  const auto wires = NWiresOf(NWireScene());
  const Pose pose = Eigen::Translation3d(-20, 0, 25) * Pose(Eigen::Scaling(0.2));
  EXPECT_THAT(ErrorOf([&] { FitProbe(wires, DotsOf(wires, pose, std::vector(10, pose))); }),
              HasSubstr("does not determine"));
}
} // namespace sono
