#include "sonoCatheterSegmentation.h"
#include "sonoCatheterScene.h"
#include "sonoPolygon.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr double doubtfulCatheterFit = 0.4;

std::vector<Contour> CatheterContoursIn(const Sweep & sweep, const CatheterScene & scene)
{
  auto contours = SegmentAroundCatheter(sweep, { scene.Centre() }, { scene.PixelSizeMm() }).contours;
  EXPECT_EQ(std::ssize(contours), 2 * scene.frames);
  return contours;
}

std::vector<Contour> CatheterContoursOf(const CatheterScene & scene)
{
  return CatheterContoursIn(*scene.Scan(), scene);
}

/** The root mean square of its distance from an oval. */
double MmOffOval(const Contour & contour, const SceneOval & oval, const CatheterScene & scene)
{
  constexpr int points = 32;
  double sum = 0;
  for (int point = 0; point < points; ++point)
  {
    const Vector2 placeMm = oval.centreMm + oval.radiiMm.cwiseProduct(DirectionAt(1.0 * point / points));
    sum += std::pow(NearestOn(contour.points, scene.Centre() + placeMm / scene.pixelMm).signedDistance, 2);
  }
  return std::sqrt(sum / points) * scene.pixelMm;
}

/** Within 2.5 % of the field, which is about the length of the pulse, and around the catheter. Without plaque, the
 * wall is the lumen. */
void ExpectTheVesselOf(const CatheterScene & scene, const std::vector<Contour> & contours)
{
  for (std::size_t i = 0; i + 1 < contours.size(); i += 2)
  {
    const Contour &wall = contours[i], &lumen = contours[i + 1];
    SCOPED_TRACE(fmt::format("seed {}, frame {}", scene.seed, lumen.frame));
    const SceneOval truth = scene.LumenIn(lumen.frame);
    EXPECT_LT(MmOffOval(lumen, truth, scene), 0.025 * scene.fieldMm);
    EXPECT_NEAR(DiameterOf(lumen.points) / 2 * scene.pixelMm, truth.MeanRadiusMm(),
                3 * lumen.uncertaintyMm.value_or(0));
    EXPECT_GT(lumen.confidence, doubtfulCatheterFit);
    EXPECT_LT(NearestOn(lumen.points, scene.Centre()).signedDistance, 1 - scene.catheterMm / scene.pixelMm);
    if (scene.plaqueMm > 0)
    {
      EXPECT_LT(MmOffOval(wall, scene.WallIn(wall.frame), scene), 0.03 * scene.fieldMm);
      EXPECT_GT(wall.confidence, doubtfulCatheterFit);
    }
    else
    {
      EXPECT_EQ(wall.points, lumen.points);
    }
  }
}

void ExpectTheVesselOf(const CatheterScene & scene)
{
  ExpectTheVesselOf(scene, CatheterContoursOf(scene));
}

Sweep::Pointer ShownThrough(const CatheterScene & scene, const std::function<void(Plane &)> & change)
{
  auto pictures = scene.Pictures();
  std::ranges::for_each(pictures, change);
  return CatheterScene::SweepOf(pictures, PixelType::Float);
}

const CatheterScene diseasedScene{ .frames = 5, .seed = 11, .wire = true, .lumenMm = 1.4, .plaqueMm = 1.2 };
} // namespace

TEST(CatheterFit, GivesAHealthyVesselNoPlaque)
{
  ExpectTheVesselOf({ .frames = 5, .seed = 12, .offCentre = 0 });
  ExpectTheVesselOf({ .frames = 5, .seed = 13, .wire = true, .outsideDb = 0 });
}

TEST(CatheterFit, FindsEccentricPlaqueWithAGuideWireInTheLumen)
{
  ExpectTheVesselOf(diseasedScene);
}

TEST(CatheterFit, KeepsSoftPlaqueOutOfTheLumen)
{
  ExpectTheVesselOf({ .frames = 5, .seed = 14, .lumenMm = 1.4, .plaqueMm = 1.2, .plaqueDb = -16 });
}

TEST(CatheterFit, HoldsACatheterOfAnySizeThatLiesAgainstTheWall)
{
  ExpectTheVesselOf({ .frames = 5, .seed = 15, .catheterMm = 0.35, .offCentre = 1, .plaqueMm = 1 });
  ExpectTheVesselOf({ .frames = 5,
                      .seed = 16,
                      .fieldMm = 20,
                      .pixelMm = 0.2,
                      .catheterMm = 2.2,
                      .rings = 3,
                      .lumenMm = 7,
                      .offCentre = 1 });
}

TEST(CatheterFit, FindsALumenLittleWiderThanTheCatheter)
{
  ExpectTheVesselOf({ .frames = 5, .seed = 17, .lumenMm = 0.8, .plaqueMm = 1.5 });
}

TEST(CatheterFit, BridgesTheMouthOfABranch)
{
  ExpectTheVesselOf({ .frames = 5, .seed = 18, .branch = true });
}

TEST(CatheterFit, DoesNotTakeACatheterWithoutARingForTheLumen)
{
  const CatheterScene scene{ .frames = 3, .seed = 19, .rings = 0 };
  const auto found = SegmentAroundCatheter(*scene.Scan(), { scene.Centre() }, { scene.PixelSizeMm() });
  EXPECT_THAT(found.sweep->warnings, ElementsAre(HasSubstr("no ring")));
  ExpectTheVesselOf(scene, found.contours);
}

TEST(CatheterFit, IsLessSureInAShadow)
{
  const Contour open = CatheterContoursOf({ .frames = 3, .seed = 20 }).at(3);
  const Contour hidden = CatheterContoursOf({ .frames = 3, .seed = 20, .shadowDeg = 120 }).at(3);
  EXPECT_LT(hidden.confidence, open.confidence.value_or(0) - 0.15);
  EXPECT_GT(hidden.uncertaintyMm, 1.3 * open.uncertaintyMm.value_or(1));
}

TEST(CatheterFit, TakesAHiddenBorderFromTheFramesBeside)
{
  // The middle frame has lost nearly half of its picture.
  const CatheterScene scene{ .frames = 5, .seed = 21, .offCentre = 0 };
  auto pictures = scene.Pictures();
  for (int row = 0; row < 201; ++row)
  {
    for (int column = 104; column < 201; ++column)
    {
      pictures[2](column, row) = 0;
    }
  }
  const auto offMm = [&](std::span<const Plane> some, std::size_t contour)
  {
    const auto found =
      SegmentAroundCatheter(*CatheterScene::SweepOf(some), { scene.Centre() }, { scene.PixelSizeMm() });
    return MmOffOval(found.contours.at(contour), scene.LumenIn(2), scene);
  };
  EXPECT_LT(offMm(pictures, 5), 0.1);
  EXPECT_LT(offMm(pictures, 5), offMm(std::span(pictures).subspan(2, 1), 1) / 2);
}

TEST(CatheterFit, FollowsAJumpInTheSweep)
{
  const CatheterScene wide{ .frames = 4, .seed = 22 }, narrow{ .frames = 1, .seed = 23, .lumenMm = 1.2 };
  auto pictures = wide.Pictures();
  pictures.insert(pictures.begin() + 2, narrow.Pictures()[0]);
  const auto found =
    SegmentAroundCatheter(*CatheterScene::SweepOf(pictures), { wide.Centre() }, { wide.PixelSizeMm() });
  EXPECT_LT(MmOffOval(found.contours.at(5), narrow.LumenIn(0), narrow), 0.125);
}

TEST(CatheterFit, IsTheSameForAnyGainGreyMapAndNumberOfThreads)
{
  const auto plain = CatheterContoursOf(diseasedScene);
  ForSeeds(2,
           [&](std::mt19937 & random)
           {
             const double gain = Uniform(random, 0.1, 10), offset = Uniform(random, -50, 50),
                          gamma = Uniform(random, 0.4, 2.5);
             SetThreadCount(1 + random() % 5);
             const auto sweep = ShownThrough(diseasedScene, [&](Plane & picture)
                                             { ArrayOf(picture) = offset + gain * ArrayOf(picture).pow(gamma); });
             const auto contours = CatheterContoursIn(*sweep, diseasedScene);
             for (std::size_t i = 0; i < contours.size(); ++i)
             {
               EXPECT_EQ(contours[i].points, plain.at(i).points);
               EXPECT_EQ(contours[i].confidence, plain.at(i).confidence);
             }
           });
}

TEST(CatheterFit, HoldsForAnyDynamicRange)
{
  for (const double rangeDb : { 32, 80 })
  {
    CatheterScene scene = diseasedScene;
    scene.rangeDb = rangeDb;
    ExpectTheVesselOf(scene);
  }
}

TEST(CatheterFit, HoldsForAnyPixelSize)
{
  for (const double pixelMm : { 0.03, 0.08 })
  {
    CatheterScene scene = diseasedScene;
    scene.pixelMm = pixelMm;
    ExpectTheVesselOf(scene);
  }
}

TEST(CatheterFit, HoldsAfterASpeckleFilter)
{
  const auto sweep = ShownThrough(diseasedScene, [](Plane & picture) { picture = Blur(picture, 1.2, 1.2); });
  ExpectTheVesselOf(diseasedScene, CatheterContoursIn(*sweep, diseasedScene));
}

TEST(CatheterFit, RefusesFramesWithoutALumen)
{
  const CatheterScene speckle{ .frames = 3, .lumenMm = 20, .offCentre = 0, .bloodDb = -8 };
  EXPECT_THAT(ErrorOf([&] { CatheterContoursOf(speckle); }), HasSubstr("no lumen"));
  const auto black = CatheterScene::SweepOf(std::vector{ Plane(201, 201) });
  EXPECT_THAT(ErrorOf([&] { CatheterContoursIn(*black, speckle); }), HasSubstr("no lumen"));
  EXPECT_THAT(ErrorOf(
                [&] {
                  SegmentAroundCatheter(*black, { { 300, 100 } }, { { 0.05, 0.05 } });
                }),
              HasSubstr("outside the image"));
}
} // namespace sono
