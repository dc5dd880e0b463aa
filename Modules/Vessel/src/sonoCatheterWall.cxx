#include "sonoCatheterBorders.h"
#include "sonoCatheterSearch.h"
#include "sonoStatistics.h"

namespace sono::intravascular
{
namespace
{
// A rise is the mean rank of the cells beyond a place, less that of the cells before it. The media is about as thick
// as the inner window.
constexpr int mediaWindow = 4, adventitiaWindow = 6;
// Nearer to the lumen than this, a rise is the lumen's own border.
constexpr int leastDepth = mediaWindow + 2;

// Half the lumen's. The outer border is rounder, since plaque grows inwards from it.
constexpr double wallRoughness = 0.06;

// In standard deviations of the rises that speckle makes. A search finds a path of `chanceRise` in speckle alone.
constexpr double chanceRise = 1, clearRise = 2.5;

/** Up to this, intima and media are those of a healthy vessel: 0.5 mm in a coronary artery, and more in a large one. */
double HealthyThicknessMm(const Outline & lumen)
{
  constexpr double coronaryMm = 0.5, shareOfDiameter = 0.12;
  return std::max(coronaryMm, shareOfDiameter * 2 * lumen.MeanRadiusMm());
}

/** Each ray with its two neighbours on each side, in binomial weights: a border goes on, and speckle does not. */
Plane AlongBorder(Plane plane)
{
  for (int pass = 0; pass < 2; ++pass)
  {
    Plane before = plane;
    for (int ray = 0; ray < rayCount; ++ray)
    {
      RowOf(plane, ray) = (RowOf(before, (ray + rayCount - 1) % rayCount) + 2 * RowOf(before, ray) +
                           RowOf(before, (ray + 1) % rayCount)) /
                          4;
    }
  }
  return plane;
}

/** The search runs in depths beyond the lumen, which do not change when the catheter swings. */
class WallEvidence
{
public:
  WallEvidence(const Rays & rays, std::span<const Outline> lumens)
    : m_Rays(rays)
    , m_Lumens(lumens)
  {
    // The noise is estimated from the differences between rays that have their own speckle, and much the same anatomy.
    constexpr int apart = rayCount / 16;         // 22.5 degrees, which is more than a beam's width
    constexpr int depths = 6 * adventitiaWindow; // cells beyond the lumen, within which a wall usually lies
    constexpr double leastNoise = 0.01;          // in rank, for frames without speckle
    std::vector<double> differences;
    for (const std::size_t image : rays.SomeImages())
    {
      const Plane rises = RisesIn(image);
      for (int ray = 0; ray < rayCount; ++ray)
      {
        for (int depth = leastDepth; depth < depths; ++depth)
        {
          differences.push_back(rises(depth, ray) - rises(depth, (ray + apart) % rayCount));
        }
      }
    }
    m_Noise = static_cast<float>(std::max(RobustSpread(differences) / std::numbers::sqrt2, leastNoise));
  }

  /** In rank, at each depth of each ray. The adventitia is at least as bright as plaque, so a rise counts for less
   * behind something brighter: that was the adventitia, and this is a layer outside the vessel. */
  Plane RisesIn(std::size_t image) const
  {
    const Plane ranks = m_Rays.RanksOf(image);
    const Signal lumen = m_Rays.PlacesAt(m_Lumens[image].radiiMm).round();
    Plane rises(ranks.columns, rayCount);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      const RayMeans means(ranks, ray);
      const auto start = static_cast<int>(lumen[ray]);
      float brightest = 0;
      for (int depth = leastDepth; depth < ranks.columns; ++depth)
      {
        const int place = start + depth;
        const float outside = means.Over(place, place + adventitiaWindow);
        const int layerStart = std::max(start, place - 2 * adventitiaWindow);
        brightest = std::max(brightest, means.Over(layerStart, place, 0));
        const float inside = means.Over(place - mediaWindow, place);
        const float outshone = std::max(0.0F, brightest - outside);
        const float rise = outside - inside - outshone / 2;
        rises(depth, ray) = std::isnan(rise) || place < leastDepth ? 0 : rise;
      }
    }
    return AlongBorder(rises);
  }

  /** A wall at the lumen costs nothing, so plaque must be borne out by more than chance. */
  Plane CostsOf(std::size_t image) const
  {
    // A rise by chance costs 0, and a clear one -1. The limits keep a shadow or one bright echo from deciding the path.
    constexpr float leastCost = -2, mostCost = 0.3F;
    Plane costs = RisesIn(image);
    ArrayOf(costs) = ((chanceRise - ArrayOf(costs) / m_Noise) / (clearRise - chanceRise)).max(leastCost).min(mostCost);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      RowOf(costs, ray).head(leastDepth) = 0;
    }
    return costs;
  }

  /** The best outer border, whether or not it is believed. Its confidence is that of its part beyond a healthy wall. */
  Outline CandidateIn(std::size_t image) const
  {
    constexpr int searches = 2;       // the second is guided by the first
    constexpr double driftCells = 2;  // assumed change of the wall's thickness from image to image
    constexpr double spreadCells = 2; // of a clear sighting: half of the media's window
    // A wall too thin to be seen still shows where it is.
    constexpr double clarityAtLumen = 0.5;
    const Outline & lumen = m_Lumens[image];
    const Plane costs =
      CoupledCosts([&](std::size_t other) { return CostsOf(other); }, image, m_Rays.Count(), driftCells);
    const Plane rises = RisesIn(image);
    Outline wall = lumen;
    for (int search = 0; search < searches; ++search)
    {
      const Signal depths =
        CheapestLoop(costs, lumen.radiiMm.mean() / m_Rays.CellMm(), (wall.radiiMm - lumen.radiiMm) / m_Rays.CellMm());
      const Signal clarity = (depths < leastDepth).select(clarityAtLumen, ClarityAt(rises, depths));
      wall = FitOutline({ lumen.radiiMm + depths * m_Rays.CellMm(), clarity,
                          Signal::Constant(rayCount, spreadCells * m_Rays.CellMm()) },
                        wallRoughness, lumen.radiiMm);
    }
    return wall;
  }

  /** From 0 to 1: how well the image bears out a wall where it lies beyond a healthy one. The smooth outline is
   * judged, since it cannot pick its way through speckle as the search does. */
  double SupportFor(const Outline & wall, std::size_t image) const
  {
    constexpr double leastArc = 1.0 / 6; // of the outline, or 60 degrees; a shorter plaque gets less support
    const Outline & lumen = m_Lumens[image];
    const Signal shares = LengthSharesOf(wall.radiiMm);
    const Polygon outer = CornersAt(wall.radiiMm), inner = CornersAt(lumen.radiiMm);
    const Signal thicknessMm =
      Signal::NullaryExpr(rayCount, [&](Eigen::Index ray) { return NearestOn(inner, outer[ray]).signedDistance; });
    const Signal inPlaque = (thicknessMm > HealthyThicknessMm(lumen)).select(shares, 0);
    const Signal clarity = ClarityAt(RisesIn(image), (wall.radiiMm - lumen.radiiMm) / m_Rays.CellMm());
    return (inPlaque * clarity).sum() / std::max(inPlaque.sum(), leastArc);
  }

private:
  Signal ClarityAt(const Plane & rises, const Signal & depths) const
  {
    return Signal::NullaryExpr(rayCount,
                               [&](Eigen::Index ray)
                               {
                                 const float rise =
                                   Sample(rises, static_cast<float>(depths[ray]), static_cast<float>(ray));
                                 return Ramp(rise / m_Noise, chanceRise, clearRise);
                               });
  }

  const Rays & m_Rays;
  std::span<const Outline> m_Lumens;
  float m_Noise = 1;
};

/** The share of the lumen's border behind which there are echoes, so that plaque would be seen. */
double UnshadowedShare(const Rays & rays, const Plane & tissue, const Outline & lumen)
{
  constexpr int first = 2 * adventitiaWindow, end = 4 * adventitiaWindow; // cells: behind a crust of calcium
  constexpr double shadow = 0.1, echoes = 0.4; // on the scale from 0 for blood to 1 for tissue
  const Signal places = rays.PlacesAt(lumen.radiiMm).round();
  const Signal shares = LengthSharesOf(lumen.radiiMm);
  double share = 0;
  for (int ray = 0; ray < rayCount; ++ray)
  {
    const auto place = static_cast<int>(places[ray]);
    share += shares[ray] * Ramp(RayMeans(tissue, ray).Over(place + first, place + end, 0), shadow, echoes);
  }
  return std::min(share, 1.0);
}
} // namespace

std::vector<Outline> FitWalls(const Rays & rays, const BloodModel & blood, std::span<const Outline> lumens,
                              const Progress & progress)
{
  // Chosen on simulated vessels: healthy ones stay under the first, and plaque with a media passes the second.
  constexpr double chanceSupport = 0.1, believedSupport = 0.3;
  constexpr Eigen::Index reach = 2; // images on each side; plaque goes on along the vessel, and chance does not
  const WallEvidence evidence(rays, lumens);
  std::vector<Outline> walls(rays.Count());
  Signal support(rays.Count());
  ParallelFor(
    rays.Count(),
    [&](std::size_t image)
    {
      walls[image] = evidence.CandidateIn(image);
      support[static_cast<Eigen::Index>(image)] = evidence.SupportFor(walls[image], image);
    },
    progress);
  const Signal lasting = RunningQuantile(support, reach, 0.5);

  for (std::size_t image = 0; image < walls.size(); ++image)
  {
    const Outline & lumen = lumens[image];
    Outline & wall = walls[image];
    const double own = support[static_cast<Eigen::Index>(image)], around = lasting[static_cast<Eigen::Index>(image)];
    const double thicknessMm = wall.MeanRadiusMm() - lumen.MeanRadiusMm();
    const double doubt = Ramp(std::max(own, around), chanceSupport, believedSupport);
    if (around >= believedSupport)
    {
      // Plaque is believed only as far as its thickness exceeds the lumen's error, in standard deviations.
      constexpr double withinError = 2, beyondError = 6;
      wall.confidence = std::min(
        { wall.confidence, lumen.confidence, own, Ramp(thicknessMm / lumen.uncertaintyMm, withinError, beyondError) });
      wall.uncertaintyMm = std::hypot(wall.uncertaintyMm, rays.CellMm());
      continue;
    }
    // A healthy wall is taken for the lumen, and thicker plaque may have been passed over or lie in a shadow.
    const double seen = UnshadowedShare(rays, blood.TissueIn(rays.RanksOf(image)), lumen);
    constexpr double unseenThicknesses = 1.5; // of a healthy wall; it falls to a half where nothing is shadowed
    const double hiddenMm = HealthyThicknessMm(lumen) * (unseenThicknesses - seen);
    wall = { lumen.radiiMm, lumen.confidence * seen * (1 - doubt),
             std::hypot(lumen.uncertaintyMm, hiddenMm, doubt * thicknessMm) };
  }
  return walls;
}
} // namespace sono::intravascular
