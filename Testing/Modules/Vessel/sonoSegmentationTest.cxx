#include "sonoNeckScans.h"
#include "sonoSceneTruth.h"

namespace sono
{
namespace
{
/** The mean distance of the contours of one boundary from the scene's, among the points that no other branch covers. */
double ContourErrorMm(const Scene & scene, const Sweep & sweep, const std::vector<Contour> & contours,
                      Boundary boundary)
{
  Vector2 sums = Vector2::Zero();
  for (const auto & contour : contours)
  {
    for (const Vector2 & point : contour.boundary == boundary ? contour.points : Polygon())
    {
      const double distance = scene.PartNamed(BoundaryNames().WordFor(boundary))
                                .shape(*sweep.frames[contour.frame].imageToWorld * Vector3(point.x(), point.y(), 0));
      sums += distance > -1 ? Vector2(std::abs(distance), 1) : Vector2::Zero();
    }
  }
  return sums.hnormalized()[0];
}

struct DrawnLumen
{
  Vector2 centre;
  Vector2 halfAxes;
  double wallGrey;
};

/** Black ellipses with bright walls, in grey tissue. Lengths are pixels. */
Sweep::Pointer FrameWith(const std::vector<DrawnLumen> & lumens)
{
  const auto greyAt = [=](const Vector3 & point)
  {
    for (const auto & [centre, halfAxes, wallGrey] : lumens)
    {
      if (const double radius = (point.head<2>() - centre).cwiseQuotient(halfAxes).norm(); radius < 1.25)
      {
        return radius < 1 ? 0 : wallGrey;
      }
    }
    return 70.0;
  };
  return SweepOf(greyAt, { Pose::Identity() }, 220, 200);
}
} // namespace

TEST(Segmentation, FollowsTheForkFromEitherEndAndFromABranch)
{
  const Scene scene = CarotidScene({ .stenosisPercent = 50 });
  for (const bool backwards : { false, true })
  {
    const auto sweep = NeckScan(scene, {}, backwards);
    SegmentationOptions options{ sweep->PosedPixelSizeMm() };
    if (backwards)
    {
      const Pose toImage = sweep->frames[5].imageToWorld->inverse();
      const auto inExternal = std::ranges::min(
        scene.centrelines, {},
        [&](const auto & point) { return point.vessel == "ECA" ? std::abs((toImage * point.wallCentre).z()) : 1e9; });
      options.seed = { 5, (toImage * inExternal.wallCentre).head<2>() };
    }
    const auto found = SegmentArtery(*sweep, options);
    EXPECT_EQ(found.sweep->UsableFrames().size(), 60U);
    EXPECT_LT(ContourErrorMm(scene, *sweep, found.contours, Boundary::Lumen), 0.12);
    EXPECT_LT(ContourErrorMm(scene, *sweep, found.contours, Boundary::Wall), 0.15);
    for (const auto & contour : found.contours)
    {
      const Vector3 centre = *sweep->frames[contour.frame].imageToWorld *
                             Vector3(CentroidOf(contour.points).x(), CentroidOf(contour.points).y(), 0);
      EXPECT_TRUE(centre.z() > 15 || contour.artery == Artery::Common);
      EXPECT_TRUE(centre.z() < 26 || contour.artery == (centre.x() > 0 ? Artery::Internal : Artery::External));
    }
  }
}

TEST(Segmentation, FindsNothingInSpeckle)
{
  const auto sweep =
    Simulate({ .scene = SpeckleBlockScene(), .probe = { .columns = 150, .rows = 150, .pixelMm = 0.15 }, .frames = 3 });
  EXPECT_THAT(ErrorOf([&] { SegmentArtery(*sweep, { { 0.15, 0.15 } }); }), HasSubstr("no artery"));
  EXPECT_THAT(ErrorOf(
                [&] {
                  SegmentArtery(*sweep, { { 0.15, 0.15 }, { { 1, { 70, 70 } } } });
                }),
              HasSubstr("no dark lumen"));
  EXPECT_THAT(ErrorOf([&] { SegmentArtery(*sweep, { { 0.15, 0.15 }, { { 3, { 70, 70 } } } }); }), HasSubstr("frame 3"));
}

TEST(Segmentation, TakesTheRoundLumenAndNotTheFlatOneWithClearerWalls)
{
  const DrawnLumen artery{ { 80, 130 }, { 22, 22 }, 100 }, vein{ { 130, 104 }, { 28, 17 }, 255 };
  const auto found = SegmentArtery(*FrameWith({ artery, vein }), { { 0.15, 0.15 } });
  EXPECT_LT((CentroidOf(found.contours[0].points) - artery.centre).norm(), 2);
  EXPECT_THAT(found.sweep->warnings, IsEmpty());
}

TEST(Segmentation, NamesTheSeedOfASecondRoundLumen)
{
  const auto found = SegmentArtery(*FrameWith({ { { 80, 120 }, { 22, 22 }, 160 }, { { 140, 120 }, { 22, 22 }, 150 } }),
                                   { { 0.15, 0.15 } });
  const Vector2 taken = CentroidOf(found.contours[0].points);
  EXPECT_NEAR(std::abs(taken.x() - 110), 30, 2);
  ASSERT_THAT(found.sweep->warnings, ElementsAre(HasSubstr("`seed=0,")));
  const std::string & warning = found.sweep->warnings[0];
  EXPECT_NEAR(std::stod(warning.substr(warning.find("`seed=0,") + 8)), 220 - taken.x(), 3);
}

TEST(Segmentation, SlicesAVolumeAcrossItsArtery)
{
  const Scene scene = CarotidScene({});
  const Grid alongX{ { 60, 80, 80 }, Vector3::Constant(0.25), { 10, 5, 0 }, RotationBy({ 0, Radians(-90), 0 }) };
  EXPECT_NEAR(std::abs(NormalOf(*SliceAcrossArtery(*TrueVolume(scene, {}, alongX))->frames[0].imageToWorld).z()), 1,
              1e-6);
}

TEST(Segmentation, SlicesAVolumeAsItsStoredContoursWere)
{
  // A ball is as round from every side, so only the contours can tell how it was sliced. It lies off the middle.
  const Grid grid{ { 80, 80, 80 }, Vector3::Constant(0.3), Vector3::Zero(), Matrix3::Identity() };
  const Vector3 centre(7, 10, 16);
  Scene scene = SpeckleBlockScene();
  scene.parts = { { "ball", [=](const Vector3 & point) { return (point - centre).norm() - 3; }, {} } };
  const auto volume = TrueVolume(scene, {}, grid);
  // Along x, the columns run along y x x = -z from the volume's far end, and the rows along y.
  const std::vector<Contour> alongX{ { 23, Artery::Common, Boundary::Lumen,
                                       CircleAt({ 79 - 16 / 0.3, 10 / 0.3 }, 10) } };
  const std::vector<Contour> alongZ{ { 53, Artery::Common, Boundary::Lumen, CircleAt({ 7 / 0.3, 10 / 0.3 }, 10) } };
  EXPECT_NEAR(NormalOf(*SliceAcrossArtery(*volume, alongX)->frames[0].imageToWorld).x(), 1, 1e-6);
  EXPECT_NEAR(NormalOf(*SliceAcrossArtery(*volume, alongZ)->frames[0].imageToWorld).z(), 1, 1e-6);
}

TEST(Segmentation, RefusesPixelsThatCannotShowAnArtery)
{
  EXPECT_THAT(ErrorOf([] { SegmentArtery(*FrameWith({}), { { 15, 15 } }); }), HasSubstr("Check the pixel size"));
}

TEST(Segmentation, InventsNoLumenInAnOcclusion)
{
  const Scene scene = CarotidScene({ .stenosisPercent = 100 });
  const auto sweep = NeckScan(scene);
  const auto model = BuildVesselModel(*sweep, SegmentArtery(*sweep, { sweep->PosedPixelSizeMm() }).contours);
  EXPECT_TRUE(model.Find(Artery::Internal)->mayBeNarrower);
  EXPECT_FALSE(model.Find(Artery::External)->mayBeNarrower);
}
} // namespace sono
