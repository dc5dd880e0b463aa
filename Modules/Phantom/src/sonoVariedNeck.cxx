#include "sonoVariedNeck.h"
#include "sonoMaterials.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoShapes.h"

#include <fmt/format.h>

#include <map>

// The ranges in this file were chosen by eye, to take in the look of Mindray and Ultrasonix frames and go beyond it.
// Lengths are millimetres and levels decibels. A Material lists its backscatter, attenuation, texture and fading, then
// its echo lengthways and its directivity. The order of the draws decides the neck of each seed.
namespace sono
{
namespace
{
/** The distance from the part of a shape that lies in the patches. Far outside the shape, they need not be evaluated.
 */
double WithinPatches(double distanceMm, const Shape & patches, const Vector3 & point)
{
  constexpr double farMm = 1;
  return distanceMm > farMm ? distanceMm : std::max(distanceMm, patches(point));
}

class NeckBuilder
{
public:
  explicit NeckBuilder(const NeckOptions & options)
    : m_Options(options)
    , m_Random(options.seed, streams::variedNeck)
    , m_Artery(std::make_shared<VariedArtery>(options))
    , m_Scene{ .name = "neck",
               .bounds = { Vector3(-22, 0, 0), Vector3(22, 36, VariedArtery::endMm) },
               .acrossMm = { -9, 9 },
               .background = { Between(-39, -27), Between(0.45, 0.8), Between(2, 8) },
               .seed = options.seed,
               .textureScale = Between(0.4, 1.1) }
    , m_BloodDb(Between(-68, m_Scene.background.backscatterDb - 17))
  {
  }

  Scene Build()
  {
    if (m_Options.unusual && Chance(0.03))
    {
      AddWaterBath();
    }
    else if (!Chance(0.12)) // the rest are as plain as a bench phantom
    {
      AddDeepTissues();
      AddMuscleAndSkin();
      AddJugular();
    }
    if (!m_Options.hasArtery)
    {
      return std::move(m_Scene);
    }
    AddWall();
    AddPlaque();
    Add(
      "lumen", [artery = m_Artery](const Vector3 & point) { return artery->Lumen(point); }, Blood(),
      Perhaps(0.6, -38, -20));
    m_Scene.parts.back().isTruth = true;
    return std::move(m_Scene);
  }

private:
  double Between(double low, double high) { return m_Random.Uniform(low, high); }
  bool Chance(double share) { return m_Random.Uniform() < share; }
  double Side() { return Chance(0.5) ? -1 : 1; }
  /** A level for that share of the necks, and none for the rest. */
  std::optional<double> Perhaps(double share, double low, double high)
  {
    return Chance(share) ? std::optional(Between(low, high)) : std::nullopt;
  }
  /** A level against that of the connective tissue. */
  double Level(double lowDb, double highDb) { return m_Scene.background.backscatterDb + Between(lowDb, highDb); }
  Material Blood() const { return { m_BloodDb, materials::blood.attenuationDbPerCmMHz }; }

  void Add(const char * name, Shape shape, const Material & material, std::optional<double> reflectionDb = std::nullopt)
  {
    const int number = ++m_Counts[name];
    m_Scene.parts.push_back(
      { number > 1 ? fmt::format("{} {}", name, number) : name, std::move(shape), material, reflectionDb, false });
  }

  /** It runs beside the artery, this far from the middle between the branches, and moves out as they part. */
  Shape Alongside(const Vector2 & offsetMm, const Vector2 & halfMm, double raggedness)
  {
    constexpr double turnRadians = 0.35; // the standard deviation
    const Shape section = StrandShape(halfMm, turnRadians * m_Random.Normal(), raggedness, m_Random.Bits());
    return [artery = m_Artery, section, offsetMm, way = offsetMm.normalized()](const Vector3 & point)
    {
      const Vector2 first = artery->CentreAt(VariedArtery::internal, point.z()).head<2>();
      const Vector2 second = artery->CentreAt(VariedArtery::external, point.z()).head<2>();
      constexpr double yieldingShare = 0.4; // of the branches' distance; each of them moves out by about half of it
      const Vector2 centre = (first + second) / 2 + offsetMm + yieldingShare * std::abs(way.dot(first - second)) * way;
      return section(point - Vector3(centre.x(), centre.y(), 0));
    };
  }

  /** In a bright sheath, and streaked with the sheaths of its bundles. */
  void AddMuscle(const Shape & shape)
  {
    const Material muscle{ Level(-20, -5), Between(0.35, 0.6), Between(2, 6) };
    const double sheathMm = Between(0.15, 0.7);
    Add("fascia", Grown(shape, sheathMm), { Level(6, 19), 0.5, 3, Between(0.3, 0.97) }, Perhaps(0.5, -22, -9));
    Add("muscle", shape, muscle);
    if (Chance(0.75))
    {
      const Shape flakes = FlakesShape({ Between(1.2, 5), Between(0.6, 1.3), 8 }, Between(0.3, 0.6), m_Random.Bits());
      Add(
        "bundles",
        [=](const Vector3 & point)
        {
          constexpr double rimMm = 0.3; // of the muscle, which has no bundles
          return WithinPatches(shape(point) + rimMm, flakes, point);
        },
        { muscle.backscatterDb + Between(0, 14), 0.5, 5 }, Level(-4, 12));
    }
  }

  void AddDeepTissues()
  {
    m_Medial = Side();
    if (Chance(0.6))
    {
      const Shape flakes = FlakesShape({ Between(1.5, 6), Between(0.7, 2), 8 }, Between(0.15, 0.55), m_Random.Bits());
      Add("sheets", flakes, { Level(4, 14), 0.6, 5, Between(0, 0.9) }, Perhaps(0.5, -26, -14));
    }
    for (int muscle = static_cast<int>(Between(0, 4)); muscle > 0; --muscle)
    {
      const Vector2 offset{ Between(-18, 18), Between(3, 16) };
      AddMuscle(Alongside(offset, { Between(3, 11), Between(2, 5.5) }, 0.2));
    }
    if (Chance(0.6))
    {
      const Vector2 half{ Between(4, 10), Between(4, 9) };
      const Shape gland = Alongside({ m_Medial * (half.x() + Between(1, 4)), Between(-1, 6) }, half, 0.15);
      Add("thyroid", gland, { Level(-7, 6), Between(0.4, 0.8), Between(0.3, 1.5) }, Perhaps(0.5, -28, -16));
    }
    for (int node = static_cast<int>(Between(0, 4)); node > 0; --node)
    {
      const Vector2 offset{ Side() * Between(5, 20), Between(-5, 9) };
      const double halfMm = Between(1, 4);
      const Shape shape = Alongside(offset, { halfMm, halfMm * Between(0.35, 0.85) }, 0.2);
      Add("node", shape, halfMm < 2 && Chance(0.5) ? Blood() : Material{ Level(-18, -6), 0.4, 3 },
          Perhaps(0.5, -28, -14));
    }
    for (const bool trachea : { true, false })
    {
      if (Chance(0.55))
      {
        const Vector2 half{ Between(3, 9), Between(2, 8) };
        const Vector2 offset = trachea ? Vector2{ m_Medial * (half.x() + Between(6, 13)), Between(-2, 8) }
                                       : Vector2{ Between(-14, 14), half.y() + Between(7, 16) };
        const Shape shape = Alongside(offset, half, 0.15);
        Add("bone", shape, { Level(-12, 12), Between(2, 16), 3, 0.9 }, Perhaps(0.8, -22, -6));
      }
    }
  }

  void AddMuscleAndSkin()
  {
    for (int muscle = static_cast<int>(Between(1, 3)); muscle > 0; --muscle)
    {
      const Vector2 half{ Between(8, 30), Between(2, 7) };
      const Vector2 offset{ Between(-13, 13), -half.y() - Between(2.5, 7) };
      AddMuscle(Alongside(offset, half, 0.15));
    }
    double depthMm = Between(1.5, 4.5);
    for (int layer = static_cast<int>(Between(2, 5)); layer > 0; --layer)
    {
      const Shape below = LayerShape(depthMm, 0.12 * depthMm, m_Random.Bits());
      Add(
        "skin", [=](const Vector3 & point) { return -below(point); }, { Level(-10, 7), 0.5, 3 }, Level(2, 18));
      depthMm *= Between(0.4, 0.8);
    }
  }

  /** From a slit to wider than the artery, which dents it. Its wall is thin. */
  void AddJugular()
  {
    if (Chance(0.85))
    {
      const double halfMm = Between(2.5, 8);
      const Vector2 half{ halfMm, halfMm * Between(0.1, 0.8) };
      const double rise = Between(-0.2, 1.3); // radians, from beside the artery to nearly above it
      const double gapMm = Between(1.5, 5);
      const Shape vein = Alongside(
        { -m_Medial * (half.x() + gapMm) * std::cos(rise), -(half.y() + gapMm) * std::sin(rise) }, half, 0.18);
      Add("vein's wall", Grown(vein, Between(0.15, 0.4)),
          { Level(0, 15), 0.5, 2, Between(0.7, 0.995), 0, Between(1, 4) });
      Add("vein", vein, Blood(), Perhaps(0.6, -26, -12));
    }
  }

  void AddWaterBath()
  {
    m_Scene.background = materials::water;
    m_BloodDb = materials::water.backscatterDb;
    Add("specimen", Grown(WallShape(), Between(1, 2.8)), { Between(-28, -15), 0.5, 3.5, Between(0, 0.8) }, -18);
  }

  Shape WallShape() const
  {
    return [artery = m_Artery](const Vector3 & point) { return artery->Wall(point); };
  }

  /** The adventitia is bright where it faces the beam. Within it lie the dark media and the intima's thin line. */
  void AddWall()
  {
    const double mediaMm = Chance(0.5) ? 0 : Between(0.2, 0.65);
    if (!Chance(0.04))
    {
      const bool isInWater = m_Scene.background.backscatterDb == materials::water.backscatterDb;
      // Mostly, only 0.25 to 10 % of its echo is left where it runs along the beam.
      const Material adventitia{ .backscatterDb = isInWater ? -18 : Level(6, 21),
                                 .attenuationDbPerCmMHz = 0.6,
                                 .textureDb = Between(0, 3),
                                 .fading = Chance(0.15) ? Between(0, 0.8) : 1 - std::pow(10, Between(-2.6, -1)),
                                 .directivity = Between(1, 4.5) };
      Add("adventitia", Grown(WallShape(), mediaMm + Between(0.35, 1.1)), adventitia);
    }
    if (mediaMm > 0)
    {
      Add("media", Grown(WallShape(), mediaMm), { std::max(m_BloodDb + 8, Level(-12, 0)), 0.5, 2, Between(0, 0.8) },
          Perhaps(0.5, -24, -12));
    }
  }

  void AddPlaque()
  {
    constexpr double darkestTissueDb = -39; // stands in for the background in a water bath
    const double tissueDb = std::max(m_Scene.background.backscatterDb, darkestTissueDb);
    const double darkDb = std::max(m_BloodDb + Between(5, 14), tissueDb - Between(10, 26));
    const Material fibrous{ tissueDb + Between(-7, 8), Between(0.4, 1), Between(1, 5) };
    const bool lucent = m_Options.plaque == PlaqueKind::Lucent;
    m_Scene.pulsingPart = m_Scene.parts.size();
    Add("wall", WallShape(), lucent ? Material{ darkDb, Between(0.3, 0.6), Between(1, 4) } : fibrous,
        Perhaps(0.5, -30, -14));
    m_Scene.parts.back().isTruth = true;
    if (m_Options.plaque == PlaqueKind::None)
    {
      return;
    }
    // The layer of the plaque between two distances from the lumen.
    const auto within = [artery = m_Artery](const Vector3 & point, double fromMm, double toMm)
    {
      constexpr double farMm = 3; // outside the wall; the lumen need not be evaluated there
      const double wall = artery->Wall(point);
      if (wall > farMm)
      {
        return wall;
      }
      const double lumen = artery->Lumen(point);
      return std::max({ wall, fromMm - lumen, lumen - toMm });
    };
    // Patches of it, under a cover towards the lumen. Below the level -1 they fill it.
    const auto core = [&](double coverMm, double level) -> Shape
    {
      const Shape patches = FlakesShape({ 2.5, 2, 4 }, level, m_Random.Bits());
      return [=](const Vector3 & point) { return WithinPatches(within(point, coverMm, INFINITY), patches, point); };
    };
    if (m_Options.plaque == PlaqueKind::Calcified)
    {
      const Material calcium{ tissueDb + Between(6, 18), Between(2, 9), 2.5 };
      const double coverMm = Between(0.1, 0.6);
      const bool brightAllOver = Chance(0.4);
      m_Scene.parts.back().material.backscatterDb = brightAllOver ? calcium.backscatterDb : fibrous.backscatterDb;
      Add("calcium", core(coverMm, Chance(0.5) ? -2 : Between(-0.4, 0.2)), calcium);
    }
    else if (Chance(0.3))
    {
      const double coverMm = Between(0.2, 0.6);
      Add("core", core(coverMm, Between(-0.3, 0.3)), lucent ? fibrous : Material{ darkDb, 0.4, 2 });
    }
    if (lucent && Chance(0.8))
    {
      const double capMm = Between(0.15, 0.5);
      Add("cap", [=](const Vector3 & point) { return within(point, -INFINITY, capMm); },
          { darkDb + Between(5, 18), 0.5, 2, Chance(0.4) ? 0 : Between(0, 0.95) });
    }
  }

  NeckOptions m_Options;
  Random m_Random;
  std::shared_ptr<const VariedArtery> m_Artery;
  Scene m_Scene;
  std::map<std::string, int> m_Counts; // of the parts of each name
  double m_BloodDb;
  double m_Medial = 1; // the side of the thyroid
};
} // namespace

Scene VariedNeckScene(const NeckOptions & options)
{
  return NeckBuilder(options).Build();
}

Probe VariedProbe(std::uint64_t seed, const Vector2 & fieldMm)
{
  Random random(seed, streams::variedProbe);
  const double pixelMm = random.Uniform(0.1, 0.16);
  const double coarseness = random.Uniform(0.75, 1.9); // of the beam, against that of the default Probe
  return { .columns = static_cast<int>(fieldMm.x() / pixelMm),
           .rows = static_cast<int>(fieldMm.y() / pixelMm),
           .pixelMm = pixelMm,
           .frequencyMHz = 9 / std::sqrt(coarseness),
           .axialMm = 0.07 * coarseness * random.Uniform(0.85, 1.2),
           .lateralMm = 0.15 * coarseness * random.Uniform(0.8, 1.4),
           .elevationMm = random.Uniform(0.28, 0.55),
           .focusMm = random.Uniform(11, 22),
           .depthOfFocusMm = random.Uniform(13, 40),
           .rangeDb = random.Uniform(52, 72),
           .gainDb = random.Uniform(-2, 6),
           .noiseDb = random.Uniform(-72, -50),
           .compensationDbPerCmMHz = random.Uniform(0.45, 0.8),
           .smoothingMm = std::max(0.0, random.Uniform(-0.2, 0.17)),
           .clutterDb = random.Uniform() < 0.72 ? std::optional(random.Uniform(-34, -12)) : std::nullopt,
           .speckleShare = std::min(1.0, random.Uniform(0.2, 1.4)) };
}
} // namespace sono
