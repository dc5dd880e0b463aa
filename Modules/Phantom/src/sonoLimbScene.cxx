#include "sonoMaterials.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoScenes.h"
#include "sonoShapes.h"

namespace sono
{
namespace
{
constexpr double limbRadiusMm = 90; // about that of a thigh

/** The shape, laid under the curved skin instead of a flat one. */
Shape UnderSkin(Shape flat)
{
  return [flat = std::move(flat)](const Vector3 & point) {
    return flat({ point.x(), limbRadiusMm - std::hypot(point.x(), limbRadiusMm - point.y()), point.z() });
  };
}

/** A flattened muscle belly. Its half axes are `half` in the middle of the scene, and grow by `taper` in each mm. */
Shape BellyShape(const Vector2 & centre, const Vector2 & half, double taper)
{
  return [=](const Vector3 & point)
  {
    constexpr double middleMm = 25;
    const double growth = 1 + taper * (point.z() - middleMm);
    const Vector2 scaled = (point.head<2>() - centre).cwiseQuotient(half * growth);
    return (scaled.norm() - 1) * half.y();
  };
}
} // namespace

Scene LimbScene(std::uint64_t seed)
{
  // Set by eye, and so that two views agree as far as those of a living knee do.
  Scene scene{ .name = "limb",
               .bounds = { Vector3(-19, 0, 6), Vector3(19, 36, 44) },
               .acrossMm = { -12, 12 },
               .background = materials::skin,
               .seed = seed,
               .sidedness = 0.6,
               .skinRadiusMm = limbRadiusMm };
  Random random(seed, streams::limb);
  const auto add = [&](const char * name, Shape flat, const Material & material, std::optional<double> reflectionDb) {
    scene.parts.push_back({ name, UnderSkin(std::move(flat)), material, reflectionDb, false });
  };
  // Each layer has its depth and the height of its waves in mm, and the reflection of its top in dB.
  add("fat", LayerShape(1.2, 0.1, random.Bits()), materials::fibres, -20);
  add("fascia", LayerShape(random.Uniform(2.8, 3.4), 0.25, random.Bits()), materials::fascia, -14);
  add("tendon", LayerShape(random.Uniform(4.2, 4.8), 0.3, random.Bits()), materials::fibres, -18);
  const double side = random.Uniform() < 0.5 ? -1 : 1;
  const Vector2 centre(side * random.Uniform(17, 21), 9.5);
  add("muscle", BellyShape(centre, { 13, 4.5 }, random.Uniform(0.008, 0.014)), materials::muscle, std::nullopt);
  const Shape level = LayerShape(random.Uniform(22, 25), 1.3, random.Bits());
  add("bone", level, materials::bone, -12);
  return scene;
}
} // namespace sono
