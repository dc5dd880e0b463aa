#include "sonoOrthogonalPosingFilter.h"
#include "sonoPoseComparison.h"
#include "sonoScenes.h"
#include "sonoStoredFusion.h"
#include "sonoSweepSimulator.h"
#include "sonoSweepSorting.h"
#include "sonoTesting.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
using Stills = std::array<Sweep::Pointer, 2>;
constexpr double pixelMm = 0.2;

Stills Neck(std::uint64_t seed, const MotionOptions & motion = {})
{
  return SimulateStills(CarotidScene({ .stenosisPercent = 60, .calcified = true, .seed = seed }),
                        { .pixelMm = pixelMm }, { 9, 8 }, motion, seed);
}

OrthogonalPosingFilter::Pointer Place(const Stills & stills, FusionMethod method = FusionMethod::Joint,
                                      bool mirror = false)
{
  auto filter = OrthogonalPosingFilter::New();
  filter->SetTransversal(stills[0]);
  filter->SetLongitudinal(stills[1]);
  filter->SetOptions({ { Vector2::Constant(pixelMm), Vector2::Constant(pixelMm) }, method, mirror });
  filter->Update();
  return filter;
}

PoseTable TableOf(const Sweep & first, const Sweep & second)
{
  auto table = PosesOf(first, "first");
  std::ranges::copy(PosesOf(second, "second"), std::back_inserter(table));
  return table;
}

double ErrorMm(OrthogonalPosingFilter & filter, const Stills & truth)
{
  return ComparePoses(TableOf(*filter.GetTransversalOutput(), *filter.GetLongitudinalOutput()),
                      TableOf(*truth[0], *truth[1]), { .align = true })
    .pointMm.rms;
}

/** The same sweep, with change(number, picture) done to each frame. */
Sweep::Pointer Changed(const Sweep & sweep, const std::function<void(std::size_t, Plane &)> & change)
{
  std::vector<Plane> planes;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    change(index, planes.emplace_back(sweep.pixels->ReadGrey(index)));
  }
  auto changed = sweep.Copy();
  changed->pixels = std::make_shared<MemoryFrames>(planes, PixelType::UInt8);
  return changed;
}
} // namespace

TEST(OrthogonalPosing, FindsEachSweepsDirectionWhateverTheGain)
{
  for (int directions = 0; directions < 4; ++directions)
  {
    const std::array backwards{ directions % 2 == 1, directions >= 2 };
    const Stills stills{ Neck(directions, { .backwards = backwards[0] })[0],
                         Changed(*Neck(directions, { .backwards = backwards[1] })[1],
                                 [](std::size_t index, Plane & frame)
                                 { ArrayOf(frame) = 0.6F * ArrayOf(frame) + 50 + 3 * (index % 3); }) };
    const auto filter = Place(stills);
    const auto & summary = filter->GetSummary();
    EXPECT_LT(ErrorMm(*filter, stills), 0.5);
    EXPECT_EQ(summary.backwards, backwards);
    EXPECT_GT(summary.bitsAfter, summary.bitsBefore);
    EXPECT_THAT(summary.warnings, IsEmpty());

    const auto meanGrey = [](const Sweep & sweep)
    { return ParallelSum(8, [&](std::size_t index) { return ArrayOf(sweep.pixels->ReadGrey(index)).mean() / 8; }); };
    EXPECT_NEAR(meanGrey(*filter->GetLongitudinalOutput()),
                meanGrey(*Neck(directions, { .backwards = backwards[1] })[1]), 4);
  }
}

TEST(OrthogonalPosing, DoesNotDependOnTheThreadsAndMirrorsOnRequest)
{
  const Stills stills = Neck(5);
  SetThreadCount(1);
  const Pose alone = *Place(stills)->GetLongitudinalOutput()->frames[3].imageToWorld;
  SetThreadCount(3);
  const Pose mirrored = *Place(stills, FusionMethod::Joint, true)->GetLongitudinalOutput()->frames[3].imageToWorld;
  EXPECT_EQ(mirrored * Vector3(7, 9, 0), (alone * Vector3(7, 9, 0)).cwiseProduct(Vector3(1, 1, -1)));
}

TEST(OrthogonalPosing, LeavesOutAFrameOfAnotherNeck)
{
  Stills stills = Neck(6);
  stills[0] = Changed(*stills[0], [](std::size_t index, Plane & frame)
                      { frame = index == 6 ? Neck(7)[0]->pixels->ReadGrey(0) : frame; });
  const auto filter = Place(stills);
  EXPECT_THAT(filter->GetTransversalOutput()->FramesLeftOut(),
              ElementsAre(testing::Pair(HasSubstr("fits nowhere"), ElementsAre(6))));
  EXPECT_LT(ErrorMm(*filter, stills), 0.5);
}

TEST(OrthogonalPosing, RefusesDifferentObjectsAndTooFewFrames)
{
  EXPECT_THAT(ErrorOf([] { Place({ Neck(1)[0], Neck(2)[1] }); }), HasSubstr("do not show the same object"));
  EXPECT_THAT(ErrorOf(
                [] {
                  Place(SimulateStills(CarotidScene({}), { .pixelMm = pixelMm }, { 9, 3 }, {}, 1));
                }),
              HasSubstr("3 usable frames, which is too few"));
}

TEST(SweepSorting, TellsTheTwoViewsApartAndSaysWhenThereIsOnlyOne)
{
  Scene scene = CarotidScene({ .excised = true });
  scene.bounds.max().z() = 40; // frames of one size
  const Stills stills = SimulateStills(scene, { .pixelMm = pixelMm }, { 8, 6 }, {}, 1);
  std::vector<Plane> planes;
  std::array<std::size_t, 2> taken{};
  for (const int kind : { 1, 1, 0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1 })
  {
    planes.push_back(stills[kind]->pixels->ReadGrey(taken[kind]++));
  }
  const auto sorted =
    SortIntoSweeps(std::array{ Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8)) });
  EXPECT_THAT(sorted[1]->UsableFrames(), ElementsAre(0, 1, 5, 8, 9, 13));
  EXPECT_EQ(sorted[0]->UsableFrames().size(), 8);
  EXPECT_EQ(SortIntoSweeps(std::array{ stills[1], stills[0] })[0]->pixels, stills[0]->pixels);
  EXPECT_THAT(ErrorOf([&] { SortIntoSweeps(std::array{ stills[0] }); }), HasSubstr("cannot be sorted"));
}

class Blends : public testing::Test
{
protected:
  /** Frames 4 mm apart in both sweeps, over a cube of 12 mm. */
  static FusionFilter::Pointer FilterOf(const Field & first, const Field & second, Blend blend)
  {
    auto lengthways = ParallelPoses({ 0, -4, -8, -12 }, 0.25);
    std::ranges::for_each(lengthways, [](Pose & pose) { pose = Turn(-90, Vector3::UnitY()) * pose; });
    auto filter = FusionFilter::New();
    filter->SetTransversal(SweepOf(first, ParallelPoses({ 0, 4, 8, 12 }, 0.25), 49, 49));
    filter->SetLongitudinal(SweepOf(second, lengthways, 49, 49));
    filter->SetOptions({ blend });
    return filter;
  }

  static Volume::Pointer Fuse(const Field & first, const Field & second, Blend blend)
  {
    const auto filter = FilterOf(first, second, blend);
    filter->Update();
    return filter->GetOutput();
  }
};

TEST_F(Blends, ByDistanceWeighsEachSweepByItsNearestFrame)
{
  const auto volume = Fuse([](const Vector3 &) { return 0; }, [](const Vector3 &) { return 100; }, Blend::ByDistance);
  EXPECT_EQ(Grid::Of(*volume).spacingMm, Vector3::Constant(0.25));
  EXPECT_NEAR(VolumeSampler(*volume).At({ 4.5, 6, 5.5 }), 100 * 1.5 / (1.5 + 0.5), 0.01);
}

TEST_F(Blends, ViewsThatDoNotAgreeAreBlendedEvenly)
{
  // On a frame of one sweep and between those of the other, and the other way round.
  const auto gridDepth = [&](double agreement)
  {
    const auto filter =
      FilterOf([](const Vector3 &) { return 20; }, [](const Vector3 &) { return 120; }, Blend::ByError);
    filter->SetOptions({ .agreement = agreement });
    filter->Update();
    const VolumeSampler volume(*filter->GetOutput());
    return volume.At({ 4, 6, 6 }) - volume.At({ 6, 6, 4 });
  };
  EXPECT_GT(gridDepth(1), 30);
  EXPECT_NEAR(gridDepth(0), 0, 5);
}

TEST_F(Blends, AStoredVolumeIsTheSameOneInItsType)
{
  const Field waves = [](const Vector3 & p) { return 100 + 50 * std::cos(p.x()) + 30 * std::sin(p.y() + p.z()); };
  for (const Blend blend : { Blend::ByError, Blend::ByDistance })
  {
    const auto volume = Fuse(waves, waves, blend);
    std::vector<std::byte> bytes(VoxelsOf(*volume).size());
    StoreAs(PixelType::UInt8, VoxelsOf(*volume), bytes.data());
    const auto stored = FuseStored(*FilterOf(waves, waves, blend), PixelType::UInt8, [](double) {});
    EXPECT_TRUE(std::ranges::equal(stored.Bytes(), bytes));
  }
}

TEST_F(Blends, ByErrorTakesStripesFromTheSweepThatResolvesThem)
{
  const Field stripes = [](const Vector3 & p) { return 100 + 50 * std::cos(2 * std::numbers::pi * p.x() / 4); };
  EXPECT_NEAR(VolumeSampler(*Fuse(stripes, stripes, Blend::ByError)).At({ 6, 6, 6 }), 50, 2);
  EXPECT_NEAR(VolumeSampler(*Fuse(stripes, stripes, Blend::ByDistance)).At({ 6, 6, 6 }), 100, 0.1);
}
} // namespace sono
