#include "sonoMaterials.h"
#include "sonoScenes.h"
#include "sonoShapes.h"

#include <fmt/format.h>

namespace sono
{
namespace
{
Scene Bench(std::string name, const Material & background)
{
  return { .name = std::move(name),
           .bounds = { Vector3(-20, 0, 0), Vector3(20, 30, 50) },
           .acrossMm = { -15, 15 },
           .background = background };
}

/** Along z, from far before the scene. */
Tube StraightTube(double x, double y, double radiusAtZero, double slope)
{
  constexpr double before = 100;
  return { { { x, y, -before }, Vector3::UnitZ(), Vector3::UnitX() },
           [=](double length) { return Tube::Section{ radiusAtZero + slope * (length - before) }; } };
}

void AddCentreline(Scene & scene, const std::string & name, const Tube & tube)
{
  for (int step = 0; step <= scene.bounds.sizes().z(); ++step)
  {
    const double length = step - tube.arc.start.z();
    const double radius = tube.sectionAt(length).radiusMm;
    scene.centrelines.push_back({ name, tube.CentreAt(length), radius, tube.CentreAt(length), radius });
  }
}
} // namespace

Scene TaperedTubeScene()
{
  constexpr double length = 90;
  constexpr Material solid{ -8.28, 0.1 }; // grey 200
  Scene scene{ .name = "tube",
               .bounds = { Vector3(-22.5, 0, 0), Vector3(22.5, 45, length) },
               .acrossMm = { -15.5, 15.5 },
               .pixelMm = 0.15,
               .background = materials::water };
  const auto cone = [](double first, double last)
  { return StraightTube(0, 20, first / 2, (last - first) / 2 / length); };
  const auto volume = [](double first, double last)
  { return std::numbers::pi * length * (first * first + first * last + last * last) / 12; };
  scene.parts = { { "plate", BoxShape({ Vector3(-200, 40.5, -200), Vector3(200, 42.75, 300) }), solid },
                  { "tube", cone(35.25, 25.65), solid },
                  { "lumen", cone(22.35, 12.45), materials::water } };
  scene.measures = { { "lumen_volume_mm3", volume(22.35, 12.45) },
                     { "tube_volume_mm3", volume(35.25, 25.65) - volume(22.35, 12.45) } };
  AddCentreline(scene, "tube", cone(22.35, 12.45));
  return scene;
}

Scene FlowChannelScene()
{
  Scene scene = Bench("channels", materials::gel);
  std::vector<Shape> channels;
  for (const auto & [x, diameter] : { std::pair(-15.0, 2.0), { -8.0, 4.0 }, { 1.0, 6.0 }, { 12.0, 8.0 } })
  {
    const Tube channel = StraightTube(x, 15, diameter / 2, 0);
    channels.emplace_back(channel);
    AddCentreline(scene, fmt::format("{} mm", diameter), channel);
  }
  scene.parts = { { "lumen", Union(channels), materials::blood, -20 } };
  scene.pulsingPart = 0;
  scene.measures = { { "lumen_volume_mm3", std::numbers::pi * (1 + 4 + 9 + 16) * scene.bounds.sizes().z() } };
  return scene;
}

Scene SphereScene()
{
  Scene scene = Bench("spheres", materials::gel);
  std::vector<Shape> shapes;
  // No two distances are alike, so that the spheres can be told apart.
  for (const auto & centre :
       { Vector3(-11, 9, 9), Vector3(9, 13, 13), Vector3(-3, 21, 22), Vector3(12, 19, 35), Vector3(-9, 11, 41) })
  {
    shapes.push_back(SphereShape(scene.spheres.emplace_back(Sphere{ centre, 6 })));
  }
  scene.parts = { { "spheres", Union(shapes), { -100, materials::gel.attenuationDbPerCmMHz } } };
  scene.measures = { { "sphere_volume_mm3", std::numbers::pi * 36 } };
  return scene;
}

Scene NWireScene()
{
  Scene scene = Bench("n-wires", materials::water);
  for (int layer = 0; layer < 3; ++layer)
  {
    // The layers differ in width and slant, so that a mirrored image shows.
    const double depth = 8 + 7 * layer;
    const double left = layer == 2 ? -9 : -13;
    const double slant = layer == 1 ? -1 : 1;
    const double middle = (left + 13) / 2;
    const double reach = (13 - left) / 2 - 4;
    for (const auto & [front, back] :
         { std::pair(left, left), { middle - slant * reach, middle + slant * reach }, { 13.0, 13.0 } })
    {
      const Segment axis{ { front, depth, 0 }, { back, depth, 50 } };
      scene.parts.push_back(
        { fmt::format("wire{}", scene.parts.size() + 1), CapsuleShape(axis, 0.15), { 0 }, 0, false, axis });
    }
  }
  return scene;
}

Scene SpeckleBlockScene()
{
  return Bench("speckle", materials::gel);
}
} // namespace sono
