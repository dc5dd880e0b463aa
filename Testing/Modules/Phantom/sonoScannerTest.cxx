#include "sonoPosingFilter.h"
#include "sonoScenes.h"
#include "sonoStatistics.h"
#include "sonoSweepSimulator.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
/** Over a rectangle of a frame. */
Eigen::ArrayXXf Patch(const Plane & frame, int column, int row, int columns, int rows)
{
  return Eigen::ArrayXXf::Map(frame.values.data(), frame.columns, frame.rows).block(column, row, columns, rows);
}

Plane Scan(const Scene & scene, const Pose & pose = Shift(0, 0, 25), const Probe & probe = {}, double distensionMm = 0)
{
  return ScanFrame(scene, probe, { pose, distensionMm });
}

double IntensityCorrelation(const Eigen::ArrayXXf & first, const Eigen::ArrayXXf & second)
{
  PairMoments moments;
  for (Eigen::Index i = 0; i < first.size(); ++i)
  {
    moments.Add(std::pow(10, first(i) / 51), std::pow(10, second(i) / 51)); // 5.1 grey levels are a decibel
  }
  return moments.Correlation();
}
} // namespace

TEST(Scanner, SpeckleIsRayleighAtEveryDepth)
{
  const Scene block = SpeckleBlockScene();
  const Plane frame = Scan(block, Turn(20, { 1, 2, 3 }), { .columns = 1200 });
  for (const int row : { 10, 130, 250 })
  {
    const auto patch = Patch(frame, 10, row, 1180, 40);
    EXPECT_NEAR(patch.mean(), MeanGrey(block, 0, Vector3::Zero(), {}), 2.5);
    EXPECT_NEAR(std::sqrt((patch - patch.mean()).square().mean()), 5.57 * 5.1, 1.5); // 5.57 dB
  }
}

TEST(Scanner, SpeckleMovesWithTheProbeInItsPlane)
{
  const Scene block = SpeckleBlockScene();
  EXPECT_GT(IntensityCorrelation(Patch(Scan(block), 30, 100, 300, 100),
                                 Patch(Scan(block, Shift(1.2, 0, 25)), 18, 100, 300, 100)),
            0.99);
}

TEST(Scanner, SpeckleDecorrelatesAsTheWidthOfTheBeamSays)
{
  const Probe probe{ .columns = 1500, .rows = 350 };
  const Scene block = SpeckleBlockScene();
  const double stepMm = 0.45;
  const Plane first = Scan(block, Shift(0, 0, 25), probe);
  const Plane second = Scan(block, Shift(0, 0, 25 + stepMm), probe);
  for (const int row : { 150, 310 })
  {
    const double widthMm = probe.elevationMm * probe.Widening(row / 10.0);
    EXPECT_NEAR(IntensityCorrelation(Patch(first, 0, row - 20, 1500, 40), Patch(second, 0, row - 20, 1500, 40)),
                std::exp(-stepMm * stepMm / (2 * widthMm * widthMm)), 0.06);
  }
}

TEST(Scanner, AnAbsorberCastsAShadowOfItsLoss)
{
  Scene scene = SpeckleBlockScene();
  const Shape slab = [](const Vector3 & p) { return std::max(std::abs(p.y() - 8) - 2, p.x()); };
  scene.parts = { { "slab", slab, { scene.background.backscatterDb, 2.5 } } };
  const double lossDb = 2 * (2.5 - 0.5) * 7.5 * 0.4;
  EXPECT_NEAR(Patch(Scan(SpeckleBlockScene()), 10, 120, 170, 150).mean() - Patch(Scan(scene), 10, 120, 170, 150).mean(),
              5.1 * lossDb, 1.5);
}

TEST(Scanner, AWallFadesWhereItRunsAlongTheBeam)
{
  Scene scene = NWireScene();
  scene.parts = { { "wall", [](const Vector3 & p) { return std::hypot(p.x(), p.y() - 15) - 5; }, {}, -10 } };
  const Plane frame = Scan(scene);
  EXPECT_GT(Patch(frame, 195, 95, 10, 10).maxCoeff(), 170);
  EXPECT_LT(Patch(frame, 145, 147, 10, 6).maxCoeff(), 30);
}

TEST(Scanner, AWireShowsAtItsPlaceAndWidensAwayFromTheFocus)
{
  for (const Probe & probe : { Probe{ .depthOfFocusMm = 7 }, Probe::Convex() })
  {
    const Plane frame = Scan(NWireScene(), Shift(0.03, 0, 25), probe);
    std::vector<double> areas;
    for (const double depthMm : { 8, 15 })
    {
      const Vector3 pixel = probe.ImageToProbe().inverse() * Vector3(12.97, depthMm, 0);
      const int column = static_cast<int>(pixel.x()) - 12;
      const int row = static_cast<int>(pixel.y()) - 12;
      Eigen::ArrayXXf patch = Patch(frame, column, row, 25, 25);
      patch = (patch - (patch.maxCoeff() - 100)).max(0);
      const Eigen::ArrayXf steps = Eigen::ArrayXf::LinSpaced(25, 0, 24);
      EXPECT_NEAR(column + (patch.rowwise().sum() * steps).sum() / patch.sum(), pixel.x(), 0.2);
      EXPECT_NEAR(row + (patch.colwise().sum().transpose() * steps).sum() / patch.sum(), pixel.y(), 0.2);
      areas.push_back(patch.sum());
    }
    EXPECT_NEAR(areas[0] / areas[1], probe.Widening(8) / probe.Widening(15), 0.2);
  }
}

TEST(Scanner, ThePulseWidensAVesselByTheDistension)
{
  const auto radiusMm = [](double distensionMm)
  {
    const auto dark =
      (Patch(Blur(Scan(FlowChannelScene(), Shift(0, 0, 25), {}, distensionMm), 1, 1), 265, 95, 110, 110) < 60).count();
    return 0.1 * std::sqrt(static_cast<double>(dark) / std::numbers::pi);
  };
  EXPECT_NEAR(radiusMm(0.4) - radiusMm(0), 0.4, 0.04);
}

TEST(SweepSimulator, DependsOnItsSeedAndNotOnTheThreads)
{
  SimulationOptions options{
    .scene = CarotidScene({}), .probe = { .columns = 60, .rows = 50, .pixelMm = 0.4 }, .frames = 6, .beatsPerMinute = 60
  };
  SetThreadCount(1);
  const auto first = Simulate(options)->pixels->ReadGrey(4).values;
  SetThreadCount(4);
  EXPECT_TRUE(Simulate(options)->pixels->ReadGrey(4).values == first);
  options.seed = 2;
  EXPECT_FALSE(Simulate(options)->pixels->ReadGrey(4).values == first);
}

TEST(SweepSimulator, TheTrackerIsAsLateNoisyAndLossyAsAsked)
{
  const auto simulator = SweepSimulator::New();
  simulator->SetOptions({ .scene = SpeckleBlockScene(),
                          .probe = { .columns = 16, .rows = 16, .ideal = true },
                          .motion = { .motion = Motion::Linear, .extent = 100 },
                          .frames = 1001,
                          .rateHz = 100,
                          .tracker = { .noiseMm = 0.2, .latencyS = 0.08, .lostShare = 0.1 } });
  simulator->Update();
  const Sweep * truth = simulator->GetOutput();
  const auto tracked = Apply<PosingFilter>(truth, { .calibration = simulator->GetCalibration() });
  std::vector<double> ahead;
  for (const std::size_t index : tracked->PosedFrames())
  {
    ahead.push_back(tracked->frames[index].imageToWorld->translation().z() -
                    truth->frames[index].imageToWorld->translation().z());
  }
  EXPECT_EQ(ahead.size(), 901);
  EXPECT_NEAR(Summarise(ahead).mean, 0.8, 0.03); // 10 mm a second
  EXPECT_NEAR(Summarise(ahead).rms, std::hypot(0.8, 0.2), 0.03);
}

TEST(ProbeMotion, EachKindCoversItsExtent)
{
  const auto ends = [](const MotionOptions & options)
  {
    const auto motion = MakeMotion(SpeckleBlockScene(), options, 10, 2, 1);
    return std::pair(motion(0), motion(2));
  };
  for (const auto motion : { Motion::Linear, Motion::Freehand, Motion::Stills })
  {
    const auto [first, last] = ends({ .motion = motion, .longitudinal = true, .extent = 20, .unsteadiness = 0 });
    EXPECT_THAT(Vector3(last.translation() - first.translation()), IsCloseTo(Vector3(20, 0, 0), 1e-9));
    EXPECT_THAT(Vector3(first.linear().col(0)), IsCloseTo(Vector3(0, 0, 1), 1e-9));
  }
  for (const auto & [motion, axis] :
       { std::pair(Motion::Tilt, Vector3(1, 0, 0)), { Motion::Rotate, Vector3(0, 1, 0) } })
  {
    const auto [first, last] = ends({ .motion = motion, .extent = 40 });
    EXPECT_THAT(first.inverse() * last, IsCloseTo(Turn(40, axis), 1e-9));
  }
}

TEST(Heartbeat, KeepsItsRateAndPeaksAtItsBeats)
{
  const Heartbeat heart(75, 60, 1);
  const auto & beats = heart.BeatsS();
  EXPECT_NEAR((beats.back() - beats.front()) / static_cast<double>(beats.size() - 1), 0.8, 0.01);
  for (const double beat : std::span(beats).subspan(3, 20))
  {
    EXPECT_GT(heart.EcgMillivolts(beat),
              std::max(heart.EcgMillivolts(beat - 0.01), heart.EcgMillivolts(beat + 0.01)) + 0.3);
    EXPECT_GT(heart.Pulse(beat + 0.2), heart.Pulse(beat) + 0.9);
  }
}
} // namespace sono
