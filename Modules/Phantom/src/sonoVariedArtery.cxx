#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoShapes.h"
#include "sonoVariedNeck.h"

namespace sono
{
namespace
{
Vector2 UnitAt(double radians)
{
  return { std::cos(radians), std::sin(radians) };
}

/** How far a branch has gone aside for each unit of its slope, and the rate of that. It turns off gently, and
 * straightens again. */
Vector2 SpreadAt(double beyondMm)
{
  constexpr double turningMm = 2, straighteningMm = 70;
  const double u = std::max(beyondMm, 0.0);
  const double under = (u + turningMm) * (1 + u / straighteningMm);
  const double underRate = 1 + (2 * u + turningMm) / straighteningMm;
  return { u * u / under, u * (2 * under - u * underRate) / (under * under) };
}
} // namespace

// The ranges are meant to take in adult carotids, and those of the real frames, which are 5 to 9 mm across. A range
// that is clamped, as by max(0, ...), gives a share of the arteries none of that feature.
VariedArtery::VariedArtery(const NeckOptions & options)
{
  Random random(options.seed, streams::variedArtery);
  const auto pair = [&](double most) { return Vector2(random.UniformVector(-most, most).head<2>()); };
  m_CommonMm = random.Uniform(2.6, 4.5);
  m_BranchMm[internal] = m_CommonMm * random.Uniform(0.68, 0.82);
  m_BranchMm[external] = m_BranchMm[internal] * random.Uniform(0.66, 0.85);
  m_BulbMm = std::max(0.0, random.Uniform(-0.3, 0.7));
  m_TaperMm = random.Uniform(9, 14);

  // The axis in the middle of the scene: its place, its slope, and two terms that bend it.
  m_Course.col(0) << 0, random.Uniform(10.5, options.unusual ? 24 : 20);
  const bool isSteep = options.unusual && random.Uniform() < 0.15;
  m_Course.col(1) = pair(isSteep ? 0.5 : 0.12);
  m_Course.col(2) = pair(3e-3);
  m_Course.col(3) = pair(1e-4);
  // The branches lie mostly side by side, and part by 38 to 62 degrees, of which each takes a share.
  const bool isSideBySide = random.Uniform() < 0.7;
  const double lie = isSideBySide ? random.Uniform(-0.5, 0.5) : random.Uniform(-1.5, 1.5);
  const Vector2 apart = (random.Uniform() < 0.5 ? -1 : 1) * UnitAt(lie);
  const double slope = std::tan(Radians(random.Uniform(19, 31)));
  const double internalShare = random.Uniform(0.35, 0.65);
  m_Slopes = { 2 * slope * internalShare * apart, -2 * slope * (1 - internalShare) * apart };
  // Neither branch may come near the skin.
  constexpr double leastDepthMm = 8;
  double shallowestMm = INFINITY;
  for (int z = 0; z <= endMm; ++z)
  {
    shallowestMm = std::min({ shallowestMm, CentreAt(internal, z).y(), CentreAt(external, z).y() });
  }
  m_Course(1, 0) += std::max(0.0, leastDepthMm - shallowestMm);

  // Most sections are nearly round. The flattest have axes of 1.4 to 1.
  const double flattening = 1 + 0.19 * std::pow(random.Uniform(), 3);
  const Eigen::Matrix2d turn = Eigen::Rotation2Dd(0.7 * random.Normal()).matrix();
  m_ToRound = turn * Vector2(1 / flattening, flattening).asDiagonal() * turn.transpose();

  const auto lesion = [&](double middleMm, double narrowing)
  {
    return Lesion{ .middleMm = middleMm,
                   .halfMm = random.Uniform(4, 8),
                   .narrowing = options.plaque == PlaqueKind::None ? 0 : narrowing,
                   .side = UnitAt(Radians(random.Uniform(0, 360))),
                   .eccentricity = random.Uniform() < 0.35 ? 1 : random.Uniform(0.1, 1.7),
                   .stretch = std::max(1.0, random.Uniform(0.5, 1.45)),
                   .roughnessMm = std::max(0.0, random.Uniform(-0.2, 0.2)) };
  };
  // The branches' plaque lies near the place where they have parted.
  constexpr double searchStepMm = 0.5;
  double partedMm = forkMm;
  while ((CentreAt(internal, partedMm) - CentreAt(external, partedMm)).norm() <
         RadiusAt(internal, partedMm) + RadiusAt(external, partedMm))
  {
    partedMm += searchStepMm;
  }
  const double narrowing = options.unusual ? std::min(1.0, random.Uniform(0.1, 1.03)) : random.Uniform(0.2, 0.8);
  m_Lesions[internal] = lesion(partedMm + random.Uniform(options.unusual ? -5 : 0, 8), narrowing);
  m_Lesions[internal].narrowing = options.narrowing.value_or(m_Lesions[internal].narrowing);
  for (const int other : { external, trunk })
  {
    const double middleMm = other == external ? partedMm + random.Uniform(0, 10) : forkMm - 8;
    m_Lesions[other] = lesion(middleMm, options.unusual ? std::max(0.0, random.Uniform(-0.5, 0.75)) : 0);
  }
}

VariedArtery::Axis VariedArtery::AxisAt(int branch, double zMm) const
{
  const double t = zMm - endMm / 2;
  const Vector2 spread = SpreadAt(zMm - forkMm);
  const Vector2 place = m_Course * Eigen::Vector4d(1, t, t * t, t * t * t) + spread[0] * m_Slopes[branch];
  const Vector2 slope = m_Course * Eigen::Vector4d(0, 1, 2 * t, 3 * t * t) + spread[1] * m_Slopes[branch];
  return { { place.x(), place.y(), zMm }, Vector3(slope.x(), slope.y(), 1).normalized() };
}

double VariedArtery::RadiusAt(int branch, double zMm) const
{
  const double along = std::max(0.0, zMm - forkMm) / m_TaperMm;
  return std::lerp(m_BranchMm[branch], m_CommonMm, Bell(along)) +
         (branch == internal ? m_BulbMm * Bell(2 * along - 1) : 0);
}

Vector3 VariedArtery::Locate(int branch, const Vector3 & point) const
{
  const auto [centre, tangent] = AxisAt(branch, point.z());
  const Vector3 offset = point - centre;
  const double along = offset.dot(tangent);
  // The offset's part across the tangent, turned into the plane of x and y by the least rotation.
  const Vector2 across = m_ToRound * (offset.head<2>() - along / (1 + tangent.z()) * tangent.head<2>());
  return { across.x(), across.y(), point.z() + along * tangent.z() };
}

const VariedArtery::Lesion & VariedArtery::LesionAt(int branch, double zMm) const
{
  const Lesion & common = m_Lesions[trunk];
  return common.narrowing > 0 && zMm < common.middleMm + common.halfMm ? common : m_Lesions[branch];
}

double VariedArtery::Wall(int branch, const Vector3 & point) const
{
  const Vector3 place = Locate(branch, point);
  return place.head<2>().norm() - RadiusAt(branch, place.z());
}

double VariedArtery::Lumen(int branch, const Vector3 & point) const
{
  const Vector3 place = Locate(branch, point);
  const double wallMm = RadiusAt(branch, place.z());
  const double wall = place.head<2>().norm() - wallMm;
  const Lesion & lesion = LesionAt(branch, place.z());
  const double bump = lesion.narrowing > 0 ? Bell((place.z() - lesion.middleMm) / lesion.halfMm) : 0;
  if (bump == 0)
  {
    return wall;
  }
  const double lostMm = wallMm * lesion.narrowing * bump;
  const double radiusMm = wallMm - lostMm;
  // Up to an eccentricity of 1 the lumen moves towards the wall. Beyond that it moves into the wall, which cuts it.
  const double toWallMm = lostMm * std::min(lesion.eccentricity, 1.0);
  const double intoWallMm = std::max(lesion.eccentricity - 1, 0.0) * radiusMm * lostMm / wallMm;
  const Vector2 offset = place.head<2>() - (toWallMm + intoWallMm) * lesion.side;
  const double acrossMm = offset.x() * lesion.side.y() - offset.y() * lesion.side.x();
  const Vector2 round(offset.dot(lesion.side), acrossMm / std::lerp(1, lesion.stretch, bump));
  double roughMm = 0;
  if (lesion.roughnessMm != 0)
  {
    // Two crossing ripples about 3 mm long. They shrink in a narrow lumen, so that they cannot close it.
    constexpr double narrowRadiusMm = 2;
    const double heightMm = lesion.roughnessMm * bump * std::min(1.0, radiusMm / narrowRadiusMm);
    roughMm = heightMm * std::sin(1.9 * place.x() + 0.7 * place.z()) * std::sin(2.1 * place.y() - 0.6 * place.z());
  }
  return std::max(wall, round.norm() - radiusMm + roughMm);
}

double VariedArtery::Wall(const Vector3 & point) const
{
  return std::min(Wall(internal, point), Wall(external, point));
}

double VariedArtery::Lumen(const Vector3 & point) const
{
  return std::min(Lumen(internal, point), Lumen(external, point));
}

double VariedArtery::AreaMm2(int branch, double zMm, bool ofLumen) const
{
  constexpr double stepMm = 0.1;
  const auto [centre, tangent] = AxisAt(branch, zMm);
  const Eigen::Quaterniond turn = Eigen::Quaterniond::FromTwoVectors(Vector3::UnitZ(), tangent);
  constexpr double reachInRadii = 1.3; // takes in the flattest section
  const int reach = static_cast<int>(reachInRadii * RadiusAt(branch, zMm) / stepMm);
  double cells = 0;
  for (int row = -reach; row <= reach; ++row)
  {
    for (int column = -reach; column <= reach; ++column)
    {
      const Vector3 point = centre + turn * Vector3(column * stepMm, row * stepMm, 0);
      const double distanceMm = ofLumen ? Lumen(branch, point) : Wall(branch, point);
      cells += std::clamp(0.5 - distanceMm / stepMm, 0.0, 1.0); // about the share of the cell that is inside
    }
  }
  return cells * stepMm * stepMm;
}

std::vector<std::pair<std::string, double>> VariedArtery::Measures() const
{
  constexpr double stepMm = 0.2;
  const Lesion & lesion = m_Lesions[internal];
  const double distalMm2 = AreaMm2(internal, endMm, false);
  double narrowestMm2 = distalMm2, leastShare = 1;
  const int steps = static_cast<int>(lesion.halfMm / stepMm);
  for (int step = -steps; step <= steps && lesion.narrowing > 0; ++step)
  {
    const double zMm = lesion.middleMm + step * stepMm;
    const double lumenMm2 = AreaMm2(internal, zMm, true);
    narrowestMm2 = std::min(narrowestMm2, lumenMm2);
    leastShare = std::min(leastShare, lumenMm2 / AreaMm2(internal, zMm, false));
  }

  double cells = 0;
  constexpr double marginMm = 2; // for a section that is flattened or cut at a slant
  const int reach = static_cast<int>((m_CommonMm + m_BulbMm + marginMm) / stepMm);
  for (int step = -steps - reach / 2; step <= steps + reach / 2 && lesion.narrowing > 0; ++step)
  {
    const Vector3 centre = CentreAt(internal, lesion.middleMm + step * stepMm);
    for (int row = -reach; row <= reach; ++row)
    {
      for (int column = -reach; column <= reach; ++column)
      {
        const Vector3 point = centre + Vector3(column * stepMm, row * stepMm, 0);
        cells += Wall(internal, point) < 0 && Lumen(point) >= 0 ? 1 : 0;
      }
    }
  }
  return { { "nascet_stenosis_percent", 100 * (1 - std::sqrt(narrowestMm2 / distalMm2)) },
           { "local_diameter_stenosis_percent", 100 * (1 - std::sqrt(leastShare)) },
           { "local_area_stenosis_percent", 100 * (1 - leastShare) },
           { "plaque_volume_mm3", cells * std::pow(stepMm, 3) } };
}
} // namespace sono
