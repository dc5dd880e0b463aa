#include "sonoChannelLine.h"
#include "sonoLeaveOneOut.h"
#include "sonoPoseComparison.h"
#include "sonoSphereDistances.h"
#include "sonoTesting.h"
#include "sonoVolumeComparison.h"

namespace sono
{
namespace
{
Volume::Pointer Slab(double from, double to, double grey)
{
  return VolumeOf([=](const Vector3 & p) { return p.x() >= from && p.x() < to ? grey : 0; },
                  { { 40, 4, 4 }, { 0.5, 1, 1 } });
}

PoseTable TableOf(const std::vector<Pose> & poses)
{
  PoseTable table;
  for (const Pose & pose : poses)
  {
    table.push_back({ .frame = table.size(), .storedToWorld = pose, .imageArea = Rectangle{ 0, 0, 101, 101 } });
  }
  return table;
}

/** 0 inside and 100 outside, with a soft rim. */
double Rim(double distanceMm)
{
  return std::clamp(50 + 100 * distanceMm, 0.0, 100.0);
}
} // namespace

TEST(VolumeComparison, ScoresAShiftedSlab)
{
  const auto found = CompareVolumes(*Slab(6, 16, 100), *Slab(5, 15, 100));
  EXPECT_DOUBLE_EQ(found.rmse, 100 * std::sqrt(0.1));
  EXPECT_NEAR(found.snrDb, 10 * std::log10(5), 1e-9);
  EXPECT_NEAR(found.correlation, 0.8, 1e-9);
  EXPECT_NEAR(found.mutualInformationBits, 1 + 0.9 * std::log2(0.9) + 0.1 * std::log2(0.1), 1e-9);
  EXPECT_DOUBLE_EQ(found.dice, 0.9);
  EXPECT_THAT(*found.surfaceMm, testing::FieldsAre(1, 1, 1, 1));
}

TEST(VolumeComparison, FindsADarkStructureNearALabel)
{
  const auto found = CompareVolumes(*Slab(0, 8, 90), *Slab(8, 12, 3), { .dark = true, .label = 3, .marginMm = 1 });
  EXPECT_DOUBLE_EQ(found.dice, 2 * 4 / 9.0);
}

TEST(VolumeComparison, CountsWhatIsNotReachedAsZeroAndRefusesNoOverlap)
{
  const auto truth = Slab(0, 20, 10);
  const auto half =
    CompareVolumes(*VolumeOf([](const Vector3 &) { return 10; }, { { 20, 4, 4 }, { 0.5, 1, 1 } }), *truth);
  EXPECT_DOUBLE_EQ(half.rmse, std::sqrt(50));
  EXPECT_THAT(half.warnings, ElementsAre(HasSubstr("50.0 %")));
  EXPECT_THAT(ErrorOf(
                [&] {
                  CompareVolumes(*MakeVolume({ { 2, 2, 2 }, { 1, 1, 1 }, { 50, 0, 0 } }), *truth);
                }),
              AllOf(HasSubstr("do not overlap"), HasSubstr("(50.0, 0.0, 0.0)")));
}

TEST(PoseComparison, ARigidMoveCountsOnlyWithoutAlignment)
{
  std::mt19937 random(1);
  const auto truth = ParallelPoses(EvenSteps(5, 1), 0.1);
  const auto moved = TableOf(Shaken(truth, Shift(3, 4, 0), 0, 0, random));
  EXPECT_NEAR(ComparePoses(moved, TableOf(truth)).pointMm.rms, 5, 1e-9);
  const auto aligned =
    ComparePoses(TableOf(Shaken(truth, RandomPlacement(random), 0, 0, random)), TableOf(truth), { .align = true });
  EXPECT_THAT((std::array{ aligned.pointMm.largest, aligned.frameToFrameMm->largest, aligned.driftMm }),
              Each(DoubleNear(0, 1e-9)));
}

TEST(PoseComparison, StepsThatAreTooLongShowAsDrift)
{
  auto poses = TableOf(ParallelPoses(EvenSteps(12, 2.1), 0.1));
  poses.back().storedToWorld.reset();
  const auto found = ComparePoses(poses, TableOf(ParallelPoses(EvenSteps(12, 2), 0.1)));
  EXPECT_EQ(found.framesMissing, 1);
  EXPECT_NEAR(found.frameToFrameMm->rms, 0.1, 1e-9);
  EXPECT_NEAR(found.driftMm, 1, 1e-9);
  EXPECT_NEAR(*found.driftPercent, 5, 1e-9);
}

TEST(LeaveOneOut, GivesEachMethodItsErrorOnARamp)
{
  const auto sweep = SweepOf([](const Vector3 & p) { return 10 * p.z(); }, ParallelPoses({ 0, 1, 3, 4 }, 0.5), 8, 8);
  const auto measure = [&](CompoundingMethod method)
  { return MeasureLeaveOneOut(*sweep, { { { .method = method, .grid = { .spacingMm = Vector3::Constant(0.5) } } } }); };
  EXPECT_NEAR(measure(CompoundingMethod::VoxelNearest).rms, 10, 1e-4);
  EXPECT_NEAR(measure(CompoundingMethod::VoxelLinear).rms, 0, 1e-2);
  EXPECT_EQ(measure(CompoundingMethod::Auto).trials.size(), 2);
  EXPECT_THAT(ErrorOf([&] { measure(CompoundingMethod::PixelNearest); }), HasSubstr("no value"));
}

TEST(ChannelLine, MeasuresHowFarThePosesAreOff)
{
  const Field channels = [](const Vector3 & p)
  {
    return p.z() == 5 ? 100
                      : std::min(Rim(std::hypot(p.x() - 5 - 0.1 * p.z(), p.y() - 6) - 2),
                                 Rim(std::hypot(p.x() - 17, p.y() - 6) - 3.2));
  };
  const auto sweep = SweepOf(channels, ParallelPoses(EvenSteps(21, 1), 0.2), 120, 60);
  const auto exact = FitChannelLine(*sweep, 4);
  EXPECT_LT(exact.distanceMm.rms, 0.01);
  EXPECT_THAT(exact.direction, IsCloseTo(Vector3(0.1, 0, 1).normalized(), 0.002));
  EXPECT_THAT(exact.sweep->frames[5].reason, HasSubstr("no round section"));

  for (std::size_t index = 0; index < sweep->frames.size(); ++index)
  {
    sweep->frames[index].imageToWorld->translation().y() += index % 2 == 0 ? 0.3 : -0.3;
  }
  EXPECT_NEAR(FitChannelLine(*sweep, 4).distanceMm.rms, 0.3, 0.01);
  EXPECT_THAT(ErrorOf([&] { FitChannelLine(*sweep, 1.3); }), HasSubstr("only 0 of 21"));
}

TEST(SphereDistances, FindsAWrongScaleInAnyCoordinatesAndNamesAMissingSphere)
{
  std::mt19937 random(1);
  const std::vector<Vector3> centres{ { 5, 5, 5 }, { 19, 6, 6 }, { 6, 14, 9 }, { 17, 13, 17 } };
  const auto volume = VolumeOf(
    [&](const Vector3 & p)
    {
      double nearest = HUGE_VAL;
      std::ranges::for_each(centres, [&](const Vector3 & c)
                            { nearest = std::min(nearest, std::hypot(p.x() - c[0], p.y() - c[1], p.z() - c[2])); });
      return 100 - Rim(nearest - 2);
    },
    { { 50, 40, 46 }, Vector3::Constant(0.5) });
  const Pose toPhantom = RandomPlacement(random) * Eigen::Scaling(1 / 1.03);
  std::vector<Sphere> known{ { toPhantom * Vector3(60, 5, 5), 4 } };
  std::ranges::transform(centres, std::back_inserter(known),
                         [&](const Vector3 & centre) {
                           return Sphere{ toPhantom * centre, 4 };
                         });

  const auto found = MeasureSphereDistances(*volume, known);
  EXPECT_EQ(found.pairs.size(), 6);
  EXPECT_NEAR(found.scalePercent, 3, 0.1);
  EXPECT_NEAR(found.found[1]->diameterMm, 4, 0.15);
  EXPECT_THAT(found.warnings, ElementsAre(HasSubstr("Sphere 0 ")));
  EXPECT_THAT(ErrorOf([&] { MeasureSphereDistances(*MakeVolume(Grid::Of(*volume)), known); }),
              HasSubstr("shows 0 spheres"));
}
} // namespace sono
