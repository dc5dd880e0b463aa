#include "sonoSphereDistances.h"

#include "sonoError.h"
#include "sonoRoundFinder.h"
#include "sonoText.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
using Candidates = std::map<double, std::vector<Round>>; // by diameter
using Match = std::vector<const Round *>;                // for each known sphere, or null

std::vector<Round> FindBalls(const Volume & volume, double radiusMm, std::size_t most)
{
  const double sigmaMm = RoundFinder::SmoothingMm(radiusMm);
  const auto smooth = Blur(*Shrink(volume, sigmaMm), sigmaMm);
  const auto coarse = Grid::Of(*Shrink(*smooth, RoundFinder::SearchStepMm(radiusMm)));
  std::vector<Vector3> places;
  ForEachVoxel(coarse, [&, toWorld = coarse.IndexToWorld()](const Index3 & voxel, std::size_t)
               { places.emplace_back(toWorld * voxel.cast<double>().matrix()); });
  const VolumeSampler sampler(*smooth);
  return RoundFinder([&](const Vector3 & point) { return sampler.At(point); }, radiusMm, false).Find(places, most);
}

/** Tries each way to lay two or three known spheres on found ones, and keeps the one that explains the most. */
class SphereMatcher
{
public:
  SphereMatcher(std::span<const Sphere> known, const Candidates & candidates)
    : m_Known(known)
    , m_Candidates(candidates)
    , m_Best(known.size())
  {
  }

  Match Search()
  {
    // Neighbours in the list make enough trials, and at least one of them avoids a sphere that is missing.
    const std::size_t count = m_Known.size();
    for (std::size_t first = 0; first < count; ++first)
    {
      for (std::size_t third = 2; third < std::clamp<std::size_t>(count, 3, 8); ++third)
      {
        m_Chosen = { first, (first + 1) % count, (first + third) % count };
        m_Chosen.resize(std::min<std::size_t>(count, 3));
        Extend();
      }
    }
    return m_Best;
  }

private:
  /** Wide enough for a scale that is wrong by a tenth. */
  static double ToleranceMm(const Sphere & sphere, double distanceMm)
  {
    return sphere.diameterMm / 4 + 0.1 * distanceMm;
  }

  void Extend()
  {
    if (m_From.size() == m_Chosen.size())
    {
      Judge(BestRigid(m_From, m_To));
      return;
    }
    const Sphere & next = m_Known[m_Chosen[m_From.size()]];
    for (const Round & round : m_Candidates.at(next.diameterMm))
    {
      bool fits = true;
      for (std::size_t i = 0; i < m_From.size(); ++i)
      {
        const double distance = (next.centre - m_From[i]).norm();
        fits = fits && round.centre != m_To[i] &&
               std::abs((round.centre - m_To[i]).norm() - distance) < ToleranceMm(next, distance);
      }
      if (fits)
      {
        m_From.push_back(next.centre);
        m_To.push_back(round.centre);
        Extend();
        m_From.pop_back();
        m_To.pop_back();
      }
    }
  }

  void Judge(const Pose & knownToVolume)
  {
    Match match(m_Known.size());
    double score = 0;
    for (std::size_t i = 0; i < m_Known.size(); ++i)
    {
      const auto miss = [&](const Round & round) { return (round.centre - knownToVolume * m_Known[i].centre).norm(); };
      const auto & rounds = m_Candidates.at(m_Known[i].diameterMm);
      const auto nearest = std::ranges::min_element(rounds, {}, miss);
      const double tolerance = ToleranceMm(m_Known[i], (m_Known[i].centre - m_From[0]).norm());
      if (nearest != rounds.end() && miss(*nearest) < tolerance && std::ranges::count(match, &*nearest) == 0)
      {
        match[i] = &*nearest;
        score += 1 - miss(*nearest) / tolerance / static_cast<double>(m_Known.size());
      }
    }
    if (score > m_BestScore)
    {
      m_BestScore = score;
      m_Best = match;
    }
  }

  std::span<const Sphere> m_Known;
  const Candidates & m_Candidates;
  std::vector<std::size_t> m_Chosen;
  std::vector<Vector3> m_From;
  std::vector<Vector3> m_To;
  Match m_Best;
  double m_BestScore = 0;
};
} // namespace

SphereDistances MeasureSphereDistances(const Volume & volume, std::span<const Sphere> known)
{
  constexpr std::size_t mostSpheres = 100;
  if (known.size() < 2 || known.size() > mostSpheres)
  {
    throw Error("{} spheres are known; distances need 2 to {}.", known.size(), mostSpheres);
  }
  Candidates candidates;
  std::size_t candidateCount = 0;
  for (const Sphere & sphere : known)
  {
    if (const double voxelMm = Grid::Of(volume).spacingMm.maxCoeff(); !(sphere.diameterMm >= 4 * voxelMm))
    {
      throw Error("A sphere of {:g} mm cannot be found in voxels of {:g} mm: it must be 4 voxels wide.",
                  sphere.diameterMm, voxelMm);
    }
    if (!candidates.contains(sphere.diameterMm))
    {
      candidateCount +=
        (candidates[sphere.diameterMm] = FindBalls(volume, sphere.diameterMm / 2, known.size() + 5)).size();
    }
  }

  const Match match = SphereMatcher(known, candidates).Search();
  SphereDistances result;
  std::vector<double> errors;
  std::vector<std::size_t> missing;
  Vector2 scaleSums = Vector2::Zero();
  for (std::size_t i = 0; i < known.size(); ++i)
  {
    result.found.push_back(match[i] ? std::optional(Sphere{ match[i]->centre, 2 * match[i]->radiusMm }) : std::nullopt);
    if (!match[i])
    {
      missing.push_back(i);
    }
    for (std::size_t j = 0; match[i] && j < i; ++j)
    {
      if (match[j])
      {
        const auto & pair = result.pairs.emplace_back(SphereDistances::Pair{
          j, i, (known[i].centre - known[j].centre).norm(), (match[i]->centre - match[j]->centre).norm() });
        errors.push_back(pair.measuredMm - pair.knownMm);
        scaleSums += pair.knownMm * Vector2(pair.measuredMm, pair.knownMm);
      }
    }
  }
  if (known.size() - missing.size() < std::min<std::size_t>(known.size(), 3))
  {
    throw Error("The volume shows {} spheres of the known sizes, and they do not lie as the known ones do. Check the "
                "diameters, the units and the calibration.",
                candidateCount);
  }
  if (!missing.empty())
  {
    result.warnings.push_back(fmt::format("Sphere {} of the table, counted from 0, cannot be found where the others "
                                          "put it. It may lie outside the sweep, or the volume may be mirrored.",
                                          DescribeRanges(missing)));
  }
  result.errorMm = Summarise(errors);
  result.scalePercent = 100 * (scaleSums[0] / scaleSums[1] - 1);
  return result;
}
} // namespace sono
