#include "sonoSceneTruth.h"
#include "sonoScenes.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
double MeasureOf(const Scene & scene, std::string_view name)
{
  return std::ranges::find(scene.measures, name, [](const auto & measure) { return measure.first; })->second;
}

double LabelledVolume(const Scene & scene, std::string_view part, const Box & box, double spacingMm)
{
  const auto labels =
    TrueLabels(scene, Grid::Over({ box.min().array() + spacingMm / 2, box.max().array() - spacingMm / 2 }, spacingMm));
  return static_cast<double>(std::ranges::count(VoxelsOf(*labels), scene.LabelOf(part))) * std::pow(spacingMm, 3);
}

Mesh Octahedron(double radius)
{
  return {
    { { radius, 0, 0 }, { -radius, 0, 0 }, { 0, radius, 0 }, { 0, -radius, 0 }, { 0, 0, radius }, { 0, 0, -radius } },
    { { 0, 2, 4 }, { 2, 1, 4 }, { 1, 3, 4 }, { 3, 0, 4 }, { 2, 0, 5 }, { 1, 2, 5 }, { 3, 1, 5 }, { 0, 3, 5 } }
  };
}
} // namespace

TEST(Scenes, LabelsSurfacesAndStatedVolumesAgree)
{
  for (const Scene & scene : { TaperedTubeScene(), FlowChannelScene() })
  {
    const double stated = MeasureOf(scene, "lumen_volume_mm3");
    const Mesh surface = SurfaceOf(scene.PartNamed("lumen").shape, scene.bounds, 0.5);
    EXPECT_EQ(surface.OpenEdges(), 0) << scene.name;
    EXPECT_NEAR(surface.VolumeMm3() / stated, 1, 0.01) << scene.name;
    EXPECT_NEAR(LabelledVolume(scene, "lumen", scene.bounds, 0.25) / stated, 1, 0.01) << scene.name;
  }
}

TEST(Scenes, ASurfacesPointsLieOnItsShape)
{
  const Mesh ball =
    SurfaceOf([](const Vector3 & p) { return p.norm() - 3; }, { Vector3::Constant(-4), Vector3::Constant(4) }, 0.5);
  EXPECT_THAT(ball.points, Each(testing::ResultOf([](const Vector3 & p) { return p.norm(); }, DoubleNear(3, 0.001))));
}

TEST(CarotidScene, HasTheStenosisAndThePlaqueThatItStates)
{
  ForSeeds(4,
           [](auto & random)
           {
             const CarotidOptions options{ .stenosisPercent = Uniform(random, 20, 95),
                                           .eccentric = random() % 2 == 0,
                                           .angleDeg = Uniform(random, 30, 70),
                                           .seed = random() };
             const Scene scene = CarotidScene(options);
             std::vector<double> radii;
             for (const auto & point : scene.centrelines)
             {
               if (point.vessel == "ICA" && (point.wallCentre - scene.centrelines[0].wallCentre).norm() > 12)
               {
                 radii.push_back(-scene.PartNamed("lumen").shape(point.lumenCentre));
                 EXPECT_NEAR((point.lumenCentre - point.wallCentre).norm(),
                             options.eccentric ? point.wallRadiusMm - point.lumenRadiusMm : 0, 1e-9);
               }
             }
             EXPECT_NEAR(100 * (1 - std::ranges::min(radii) / radii.back()), options.stenosisPercent, 1e-6);
             // What the lumen does not cover keeps the wall's label.
             EXPECT_NEAR(LabelledVolume(scene, "wall", { Vector3(-2, 10, 20), Vector3(20, 23, 45) }, 0.1) /
                           MeasureOf(scene, "plaque_volume_mm3"),
                         1, 0.005);
           });
}

TEST(SurfaceScene, KeepsTheShapeOfAMeshThatFacesEitherWay)
{
  Mesh mesh = Octahedron(6);
  std::ranges::for_each(mesh.triangles, [](auto & corners) { std::swap(corners[0], corners[2]); });
  const Scene scene = SurfaceScene(mesh, true, 1);
  const Part & lumen = scene.PartNamed("lumen");
  EXPECT_DOUBLE_EQ(MeasureOf(scene, "lumen_volume_mm3"), 4 * 216 / 3.0);
  for (const double off : { -0.5, 0.0, 0.5, 3.0 })
  {
    const Vector3 point = lumen.surface->Bounds().center() + Vector3(2, -2, 2) + off * Vector3(1, -1, 1).normalized();
    EXPECT_NEAR(lumen.shape(point), off, off < 1 ? 0.001 : 0.2);
  }
}

TEST(Scenes, ThatCannotExistAreRefused)
{
  Mesh open = Octahedron(6);
  open.triangles.pop_back();
  EXPECT_THAT(ErrorOf([&] { SurfaceScene(open, false, 1); }), HasSubstr("not closed: 3"));
  EXPECT_THAT(ErrorOf([] { SurfaceScene(Octahedron(0.006), false, 1); }), HasSubstr("millimetres?"));
  EXPECT_THAT(ErrorOf([] { CarotidScene({ .stenosisPercent = 101 }); }), HasSubstr("0 to 100"));
}
} // namespace sono
