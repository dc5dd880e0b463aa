#include "sonoError.h"
#include "sonoMaterials.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoScenes.h"
#include "sonoShapes.h"

namespace sono
{
namespace
{
constexpr double commonRadiusMm = 3.8;
constexpr double internalRadiusMm = 2.8;
constexpr double externalRadiusMm = 2.2;
constexpr double taperMm = 11; // the branches have their own width from here on
constexpr double plaqueMiddleMm = 18;
constexpr double plaqueHalfMm = 7;

void AddNeck(Scene & scene, const Box & vessel)
{
  Random random(scene.seed, streams::neckLayers);
  const auto layer = [&](const char * name, double depthMm, double waveMm, const Material & material,
                         double reflectionDb) {
    scene.parts.push_back({ name, LayerShape(depthMm, waveMm, random.Bits()), material, reflectionDb, false });
  };
  scene.background = materials::skin;
  layer("fat", 1.1, 0.08, materials::fat, -22);
  const auto sheet =
    [&](const char * name, const char * below, double depthMm, double waveMm, const Material & material)
  {
    const Shape level = LayerShape(depthMm, waveMm, random.Bits());
    scene.parts.push_back({ name, Grown(level, 0.45), materials::fascia, -11, false });
    scene.parts.push_back({ below, level, material, std::nullopt, false });
  };
  sheet("fascia", "muscle", random.Uniform(3, 4), 0.45, materials::muscle);
  sheet("sheath", "connective tissue", vessel.min().y() - random.Uniform(1.8, 2.4), 0.9, materials::connective);
  layer("deep muscle", vessel.max().y() + random.Uniform(2, 4), 1.3, materials::muscle, -22);

  // A flattened vein lies beside the artery.
  const double side = random.Uniform() < 0.5 ? -1 : 1;
  const Vector2 half(random.Uniform(3.5, 5), random.Uniform(1.6, 2.6));
  const Vector2 centre(vessel.center().x() + side * (vessel.sizes().x() / 2 + half.x() - 1),
                       vessel.min().y() + random.Uniform(0, 1.5));
  const Shape vein = [=](const Vector3 & point)
  {
    const Vector2 scaled = (point.head<2>() - centre - Vector2(side * 0.06 * (point.z() - 25), 0)).cwiseQuotient(half);
    return DistanceFromEllipse(scaled, half);
  };
  scene.parts.push_back({ "vein", vein, materials::blood, -14, false });
}

/** Puts the vessel into a neck or a water bath, and gives it a wall. */
void AddSurroundings(Scene & scene, const Shape & wall, const Box & vessel, bool excised)
{
  if (!excised)
  {
    AddNeck(scene, vessel);
    scene.parts.push_back({ "adventitia", Grown(wall, 0.7), materials::adventitia, std::nullopt, false });
    return;
  }
  scene.background = materials::water;
  const double plateDepth = vessel.max().y() + 5;
  scene.parts.push_back({ "plate", BoxShape({ Vector3(-300, plateDepth, -300), Vector3(300, plateDepth + 1.6, 600) }),
                          materials::plate, -6, false });
  const Eigen::Array3d phases = Random(scene.seed, streams::specimen).UniformVector(0, 6).array();
  const Shape specimen = [=](const Vector3 & point)
  {
    const double distance = wall(point) - 2;
    const Eigen::Array3d waves =
      Eigen::Array3d(0.5 * point.x() + 0.2 * point.z(), 0.6 * point.y() - 0.3 * point.z(), 0.43 * point.z()) + phases;
    return std::abs(distance) > 5 ? distance : distance + 0.25 * waves.sin().sum();
  };
  scene.parts.push_back({ "specimen", specimen, materials::specimen, -18, false });
}

Tube Branch(const Vector3 & fork, const Vector3 & direction, const Vector3 & bendTowards, double curvature,
            double radiusMm)
{
  const Vector3 tangent = direction.normalized();
  return { { fork, tangent, (bendTowards - bendTowards.dot(tangent) * tangent).normalized(), curvature },
           [=](double length)
           { return Tube::Section{ std::lerp(radiusMm, commonRadiusMm, Bell(length / taperMm)) }; } };
}

Tube Narrowed(const Tube & wall, double share, const Vector2 & lumenSide)
{
  return { wall.arc, [=](double length)
           {
             const double radius = wall.sectionAt(length).radiusMm;
             const double lost = radius * share * Bell((length - plaqueMiddleMm) / plaqueHalfMm);
             return Tube::Section{ radius - lost, lost * lumenSide };
           } };
}

/** By Pappus's theorem: each section sweeps its area times the path of its centroid. */
double PlaqueVolume(const Tube & wall, const Tube & lumen)
{
  constexpr int steps = 2000;
  constexpr double step = 2 * plaqueHalfMm / steps;
  double volume = 0;
  for (int i = 0; i < steps; ++i)
  {
    const double length = plaqueMiddleMm - plaqueHalfMm + (i + 0.5) * step;
    const auto [radius, offset] = lumen.sectionAt(length);
    volume += std::numbers::pi * step *
              (std::pow(wall.sectionAt(length).radiusMm, 2) - radius * radius * (1 - wall.arc.curvature * offset.x()));
  }
  return volume;
}

void AddCentreline(Scene & scene, const char * name, const Tube & wall, const Tube & lumen)
{
  for (int step = 0; scene.bounds.contains(wall.CentreAt(step / 2.0)); ++step)
  {
    const double length = step / 2.0;
    scene.centrelines.push_back({ name, lumen.CentreAt(length), lumen.sectionAt(length).radiusMm, wall.CentreAt(length),
                                  wall.sectionAt(length).radiusMm });
  }
}
} // namespace

Scene CarotidScene(const CarotidOptions & options)
{
  if (!(options.stenosisPercent >= 0 && options.stenosisPercent <= 100) ||
      !(options.angleDeg >= 30 && options.angleDeg <= 70))
  {
    throw Error("A carotid cannot have a stenosis of {:g} % and {:g} degrees between its branches: the limits are 0 to "
                "100 % and 30 to 70 degrees.",
                options.stenosisPercent, options.angleDeg);
  }
  Random random(options.seed);
  const auto curvature = [&] { return random.Uniform(0.006, 0.012); };
  const Vector3 fork(0, 15, 17);
  const double half = Radians(options.angleDeg / 2);
  const Vector3 dips = random.UniformVector(-0.06, 0.06);
  const Tube common = Branch(fork, { 0, dips[0], -1 }, { 1, 0.5, 0 }, curvature() / 2, commonRadiusMm);
  const Tube internal =
    Branch(fork, { std::sin(half), 0, std::cos(half) }, { -1, 0.6 + 5 * dips[1], 0 }, curvature(), internalRadiusMm);
  const Tube external =
    Branch(fork, { -std::sin(half), 0, std::cos(half) }, { 1, -0.4 + 5 * dips[2], 0 }, curvature(), externalRadiusMm);
  const double side = random.Uniform(0, 2 * std::numbers::pi);
  const double share = options.stenosisPercent / 100;
  const Tube narrowed =
    Narrowed(internal, share, (options.eccentric ? 1 : 0) * Vector2(std::cos(side), std::sin(side)));

  Scene scene{ .name = "carotid",
               .bounds = { Vector3(-20, 0, 0), Vector3(20, 30, 50) },
               .acrossMm = { -9, 9 },
               .background = {},
               .seed = options.seed };
  const Shape wall = Union({ common, internal, external });
  const double reach = 25 * std::sin(half);
  AddSurroundings(scene, wall, { Vector3(-reach - 2, 11, 0), Vector3(reach + 2, 20, 50) }, options.excised);
  scene.pulsingPart = scene.parts.size();
  scene.parts.push_back({ "wall", wall, options.calcified ? materials::calcium : materials::plaque, -14 });
  scene.parts.push_back(
    { "lumen", Union({ common, narrowed, external }), options.excised ? materials::water : materials::blood, -24 });

  scene.measures = { { "nascet_stenosis_percent", options.stenosisPercent },
                     { "local_diameter_stenosis_percent", options.stenosisPercent },
                     { "local_area_stenosis_percent", 100 * (1 - std::pow(1 - share, 2)) },
                     { "plaque_volume_mm3", PlaqueVolume(internal, narrowed) },
                     { "plaque_length_mm", share > 0 ? 2 * plaqueHalfMm : 0 },
                     { "angle_of_tangents_at_fork_deg", options.angleDeg } };
  AddCentreline(scene, "CCA", common, common);
  AddCentreline(scene, "ICA", internal, narrowed);
  AddCentreline(scene, "ECA", external, external);
  return scene;
}

Scene SurfaceScene(Mesh mesh, bool excised, std::uint64_t seed)
{
  if (const std::size_t open = mesh.OpenEdges(); open > 0 || mesh.triangles.empty())
  {
    throw Error(
      "The surface is not closed: {} of its edges lack a partner. Cap its ends, and turn all its triangles outwards.",
      open);
  }
  int longest = 0;
  if (const double size = mesh.Bounds().sizes().maxCoeff(&longest); size < 2 || size > 250)
  {
    throw Error("The surface is {:g} long; a scene must be 2 to 250 mm long. Are its coordinates in millimetres?",
                size);
  }
  if (mesh.VolumeMm3() < 0)
  {
    std::ranges::for_each(mesh.triangles, [](auto & corners) { std::swap(corners[0], corners[1]); });
  }

  constexpr double depthMm = 10;
  constexpr double marginMm = 4;
  std::ranges::for_each(mesh.points, [&](Vector3 & point)
                        { point = Vector3(point[(longest + 1) % 3], point[(longest + 2) % 3], point[longest]); });
  const Box before = mesh.Bounds();
  const Vector3 shift(-before.center().x(), depthMm - before.min().y(), marginMm - before.min().z());
  std::ranges::for_each(mesh.points, [&](Vector3 & point) { point += shift; });

  const Box vessel = mesh.Bounds();
  const Vector3 end(std::max(20.0, std::ceil(vessel.max().x() + marginMm)), std::ceil(vessel.max().y() + 8),
                    std::ceil(vessel.max().z() + marginMm));
  Scene scene{ .name = "surface",
               .bounds = { Vector3(-end.x(), 0, 0), end },
               .acrossMm = { vessel.min().x(), vessel.max().x() },
               .background = {},
               .seed = seed };
  const Shape lumen = MeshShape(mesh);
  AddSurroundings(scene, lumen, vessel, excised);
  scene.measures = { { "lumen_volume_mm3", mesh.VolumeMm3() } };
  scene.pulsingPart = scene.parts.size();
  scene.parts.push_back({ .name = "lumen",
                          .shape = lumen,
                          .material = excised ? materials::water : materials::blood,
                          .reflectionDb = -14,
                          .surface = std::move(mesh) });
  return scene;
}
} // namespace sono
