#include "sonoVolumeTools.h"
#include "sonoPosingFilter.h"
#include "sonoTesting.h"

namespace sono
{
TEST(VolumeTools, ResamplingShrinkingAndBlurringKeepALinearField)
{
  ForSeeds(5,
           [](auto & random)
           {
             const Field field = [](const Vector3 & p) { return p.dot(Vector3(1, -2, 3)); };
             const Pose place = RandomPlacement(random);
             const Grid grid{ { 31, 26, 24 }, { 0.2, 0.3, 0.4 }, place.translation(), place.linear() };
             const auto volume = VolumeOf(field, grid);
             const Vector3 point = grid.Centre() + Vector3(0.11, -0.23, 0.05);
             EXPECT_NEAR(VolumeSampler(*Shrink(*volume, 0.8)).At(point), field(point), 1e-3);
             EXPECT_NEAR(VolumeSampler(*Blur(*volume, 0.5)).At(point), field(point), 1e-3);
             EXPECT_NEAR(VoxelsOf(*Resample(*volume, { { 1, 1, 1 }, { 1, 1, 1 }, point }, Shift(1, 0, 0)))[0],
                         field(point) + 1, 1e-3);
             EXPECT_TRUE(std::isnan(VolumeSampler(*volume).At(point + Vector3(99, 0, 0))));
           });
}

TEST(VolumeTools, VoxelsWithoutAValueDoNotSpread)
{
  const auto volume = VolumeOf([](const Vector3 & p) { return p.x() < 4 ? 7 : NAN; }, { { 8, 4, 4 } });
  EXPECT_FLOAT_EQ(VolumeSampler(*Blur(*volume, 2)).At({ 3.4, 1, 1 }), 7);
  EXPECT_TRUE(std::isnan(VolumeSampler(*Blur(*volume, 2)).At({ 3.6, 1, 1 })));
}

TEST(VolumeTools, DistancesAreInMillimetres)
{
  const Grid grid{ { 9, 9, 9 }, { 1, 2, 0.5 } };
  const auto point = VolumeOf([](const Vector3 & p) { return p == Vector3(1, 2, 1); }, grid);
  EXPECT_FLOAT_EQ(VolumeSampler(*DistanceTo(*MaskOf(*point, [](float value) { return value > 0; }))).At({ 4, 6, 1 }),
                  5);
}

TEST(VolumeTools, ComponentsAreJoinedByFacesAndNotByCorners)
{
  const auto labelsOf = [](const Index3 & size, const std::vector<std::uint8_t> & set)
  {
    const auto mask = MakeVolume<VoxelMask>({ size });
    std::ranges::copy(set, mask->GetBufferPointer());
    const auto labels = ConnectedComponentsOf(*mask);
    return std::vector(labels->GetBufferPointer(), labels->GetBufferPointer() + set.size());
  };
  EXPECT_THAT(labelsOf({ 3, 3, 1 }, { 1, 1, 0, 0, 1, 0, 1, 0, 1 }), ElementsAre(1, 1, 0, 0, 1, 0, 2, 0, 3));
  EXPECT_THAT(labelsOf({ 4, 1, 1 }, { 1, 0, 1, 1 }), ElementsAre(1, 0, 2, 2));
  EXPECT_THAT(labelsOf({ 1, 4, 1 }, { 1, 0, 1, 1 }), ElementsAre(1, 0, 2, 2));
}

TEST(BestRigid, RecoversAMoveFromPointsInOnePlane)
{
  ForSeeds(20,
           [](auto & random)
           {
             const Pose move = RandomPlacement(random);
             const std::vector<Vector3> from{ { 0, 0, 0 }, { 5, 0, 0 }, { 0, 3, 0 }, { 4, 4, 0 } };
             std::vector<Vector3> to(from.size());
             std::ranges::transform(from, to.begin(), [&](const Vector3 & point) { return move * point; });
             EXPECT_THAT(BestRigid(from, to), IsCloseTo(move, 1e-9));
           });
}

TEST(PosesFromATable, ReferToTheFrameAsItIsStored)
{
  const auto sweep = SweepOf([](const Vector3 &) { return 0; }, ParallelPoses({ 0, 1, 2 }, 1), 11, 5);
  const auto recording = std::make_shared<Recording>();
  recording->storedToImage = Shift(10, 0, 0) * Eigen::Scaling(Vector3(-1, 1, 1));
  sweep->recording = recording;
  const Pose stored(Eigen::Scaling(0.1));
  const auto posed =
    Apply<PosingFilter>(sweep, { .table = { { .frame = 2, .storedToWorld = stored }, { .frame = 1 } } });
  EXPECT_THAT(posed->PosedFrames(), ElementsAre(2));
  EXPECT_THAT(*posed->frames[2].imageToWorld * Vector3(0, 0, 0), IsCloseTo(Vector3(1, 0, 0), 1e-12));
  EXPECT_THAT(*PosesOf(*posed, "")[2].storedToWorld, IsCloseTo(stored, 1e-12));
  EXPECT_THAT(ErrorOf([&] { Apply<PosingFilter>(sweep, { .table = { { .frame = 3 } } }); }),
              HasSubstr("Frames count from 0"));
}

TEST(PosesFromATable, AreInterpolatedByTime)
{
  const auto poses = ParallelPoses({ 0, 3 }, 0.1);
  const auto sweep = SweepOf([](const Vector3 &) { return 0; }, ParallelPoses({ 0, 0, 0 }, 1), 2, 2);
  const auto posed = Apply<PosingFilter>(
    sweep, { .table = { { .timeS = 0, .storedToWorld = poses[0] }, { .timeS = 0.15, .storedToWorld = poses[1] } } });
  EXPECT_THAT(posed->PosedFrames(), ElementsAre(0, 1));
  EXPECT_NEAR(posed->frames[1].imageToWorld->translation().z(), 2, 1e-12);
}
} // namespace sono
