#include "sonoWallSearch.h"
#include "sonoParallel.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr double wallStepMm = 0.15;
constexpr int wallRadii = 44;
constexpr double thinnestPlaqueMm = 0.5;

/** Where the wall's centre may lie, as shares of the room that the lumen leaves. It is about the same all along a
 * plaque. */
const std::vector<Vector2> & Eccentricities()
{
  static const auto all = []
  {
    std::vector<Vector2> shares{ Vector2::Zero() };
    for (const auto & [share, count] : { std::pair(0.35, 8), { 0.7, 16 }, { 1.0, 24 } })
    {
      for (int i = 0; i < count; ++i)
      {
        shares.emplace_back(share * DirectionAt(static_cast<double>(i) / count));
      }
    }
    return shares;
  }();
  return all;
}

class RingEvidence
{
public:
  RingEvidence(const ArteryImages & images, const BranchImage & at)
    : m_Images(images)
    , m_At(at)
  {
  }

  /** How much brighter the layer just outside the contour is than what lies on both of its sides. */
  double Of(const RadialContour & wall, int stride) const
  {
    double sum = 0;
    for (int ray = 0; ray < RadialContour::rays; ray += stride)
    {
      const auto place = [&](double beyondMm) -> Vector2
      { return wall.centreMm + (wall.radiiMm[ray] + beyondMm) * RadialContour::Direction(ray); };
      if (m_At.neighbour && (place(1.1) - m_At.neighbour->centreMm).norm() < m_NeighbourMm + 0.8)
      {
        continue;
      }
      const double outside = m_Images.At(m_At.image, place(1.15));
      // Blood is darker than any plaque, and would outweigh it.
      const double inside = (place(-0.35) - m_At.lumen.centreMm).norm() < m_LumenMm + 0.2 || &wall == &m_At.lumen
                              ? outside
                              : m_Images.At(m_At.image, place(-0.35));
      sum += std::clamp(m_Images.At(m_At.image, place(0.38)) - (inside + outside) / 2, -0.22, 0.22);
    }
    return sum * stride / RadialContour::rays;
  }

private:
  const ArteryImages & m_Images;
  const BranchImage & m_At;
  double m_LumenMm = m_At.lumen.RadiusMm();
  double m_NeighbourMm = m_At.neighbour ? m_At.neighbour->RadiusMm() : 0;
};

class BranchWalls
{
public:
  BranchWalls(const ArteryImages & images, const std::vector<BranchImage> & branch)
    : m_Images(images)
    , m_Branch(branch)
  {
    std::array<std::vector<double>, 2> elongations;
    for (const auto & at : branch)
    {
      m_LumensMm.push_back(at.lumen.RadiusMm());
      elongations[0].push_back(at.lumen.Elongation().x());
      elongations[1].push_back(at.lumen.Elongation().y());
    }
    for (int ray = 0; ray < RadialContour::rays; ++ray)
    {
      m_Shape[ray] = 1 + Vector2(Median(elongations[0]), Median(elongations[1])).dot(RadialContour::Direction(2 * ray));
    }
    m_ExpectedMm = Running(Running(Running(m_LumensMm, 1, 0.5), 10, 1), 10, 0);
  }

  std::vector<RadialContour> Find() const
  {
    std::vector<Eigen::ArrayXXd> gains(m_Branch.size());
    ParallelFor(gains.size(), [&](std::size_t i) { gains[i] = GainsAt(i); });
    std::array<std::vector<double>, 3> rings; // the offset from the lumen's centre, and the radius
    rings.fill(std::vector<double>(gains.size()));
    ParallelFor(gains.size(),
                [&](std::size_t i)
                {
                  const Vector3 ring = Refined(i, Chosen(i, gains));
                  for (int part = 0; part < 3; ++part)
                  {
                    rings[part][i] = ring[part] - (part == 2 ? m_LumensMm[i] : 0);
                  }
                });
    std::ranges::for_each(rings, [&](auto & part) { part = Running(part, 0.7, 0.5); });

    std::vector<bool> hasPlaque(m_Branch.size());
    for (std::size_t i = 0; i < m_Branch.size(); ++i)
    {
      hasPlaque[i] = rings[2][i] + std::hypot(rings[0][i], rings[1][i]) >= thinnestPlaqueMm;
    }
    // The beam moves a lumen's edge inwards, and unless the wall moves with it that layer counts as plaque. On
    // simulated scans the right share of the gap is from none to a half, by the beam and the walls' echo.
    const double biasMm = std::ranges::count(hasPlaque, true) > 0 ? HealthyGapMm(hasPlaque) / 3 : 0;
    std::vector<RadialContour> walls;
    for (std::size_t i = 0; i < m_Branch.size(); ++i)
    {
      const RadialContour & lumen = m_Branch[i].lumen;
      const Vector3 ring(rings[0][i], rings[1][i], m_LumensMm[i] + std::max(0.0, rings[2][i] - biasMm));
      RadialContour & wall = walls.emplace_back(hasPlaque[i] ? RingAt(i, ring) : lumen);
      if (wall.confidence == 0)
      {
        const auto corners = lumen.Corners();
        for (int ray = 0; ray < RadialContour::rays; ++ray)
        {
          for (const double crossing : CrossingsOf(corners, wall.centreMm, RadialContour::Direction(ray)))
          {
            wall.radiiMm[ray] = std::max(wall.radiiMm[ray], crossing);
          }
        }
        wall.confidence = std::clamp(RingEvidence(m_Images, m_Branch[i]).Of(wall, 1) / 0.15, 0.05, lumen.confidence);
      }
    }
    return walls;
  }

private:
  std::vector<std::size_t> Around(std::size_t i, double reachMm) const
  {
    std::vector<std::size_t> near;
    for (std::size_t j = 0; j < m_Branch.size(); ++j)
    {
      if (std::abs(m_Images.PositionMm(m_Branch[j].image) - m_Images.PositionMm(m_Branch[i].image)) <= reachMm)
      {
        near.push_back(j);
      }
    }
    return near;
  }

  std::vector<double> Running(const std::vector<double> & values, double reachMm, double share) const
  {
    std::vector<double> quantiles(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const auto near = Around(i, reachMm);
      quantiles[i] = Quantile({ &values[near.front()], &values[near.back()] + 1 }, share);
    }
    return quantiles;
  }

  RadialContour RingAt(std::size_t i, const Vector3 & ring) const
  {
    return { m_Branch[i].lumen.centreMm + ring.head<2>(), ring.z() * m_Shape };
  }

  Vector3 RingOf(std::size_t i, Eigen::Index radius, Eigen::Index place) const
  {
    const double roomMm = std::max(0.0, wallStepMm * static_cast<double>(radius) - m_LumensMm[i]);
    return { roomMm * Eccentricities()[place].x(), roomMm * Eccentricities()[place].y(), m_LumensMm[i] + roomMm };
  }

  /** For each radius and eccentricity, how much better that ring is than the lumen's own edge. */
  Eigen::ArrayXXd GainsAt(std::size_t i) const
  {
    const RingEvidence evidence(m_Images, m_Branch[i]);
    // In a neck, sheets of fascia often make a ring around a healthy artery.
    const double doubt = 0.07 * std::clamp((m_LumensMm[i] / m_ExpectedMm[i] - 0.88) / 0.1, 0.0, 1.0);
    const double own = evidence.Of(m_Branch[i].lumen, 2) + doubt;
    const auto oddness = [&](double radiusMm)
    { return 0.06 * std::min(1.0, std::pow((radiusMm / m_ExpectedMm[i] - 1) / 0.25, 2)); };
    return Eigen::ArrayXXd::NullaryExpr(wallRadii, std::ssize(Eccentricities()),
                                        [&](Eigen::Index radius, Eigen::Index place)
                                        {
                                          const Vector3 ring = RingOf(i, radius, place);
                                          return ring.z() == m_LumensMm[i] ? 0
                                                 : ring.z() > 2 * m_ExpectedMm[i]
                                                   ? -1
                                                   : evidence.Of(RingAt(i, ring), 2) - own + oddness(m_LumensMm[i]) -
                                                       oddness(ring.z());
                                        });
  }

  Vector3 Chosen(std::size_t i, const std::vector<Eigen::ArrayXXd> & gains) const
  {
    const auto near = Around(i, 1.5);
    Eigen::ArrayXXd mean = Eigen::ArrayXXd::Zero(wallRadii, gains[i].cols());
    for (const std::size_t j : near)
    {
      mean += gains[j] / static_cast<double>(near.size());
    }
    Eigen::Index radius = 0, place = 0;
    // The best of many rings gains something by chance, and more so in a single image.
    return mean.maxCoeff(&radius, &place) > 0.03 / std::sqrt(static_cast<double>(near.size()))
             ? RingOf(i, radius, place)
             : RingOf(i, 0, 0);
  }

  Vector3 Refined(std::size_t i, const Vector3 & start) const
  {
    const RingEvidence evidence(m_Images, m_Branch[i]);
    Vector3 best = start;
    double most = -INFINITY;
    for (int step = 0; step < 343 && start.z() > m_LumensMm[i]; ++step)
    {
      const Vector3 change =
        0.07 * (Eigen::Vector3i(step % 7, step / 7 % 7, step / 49).cast<double>() - Vector3::Constant(3));
      if (const double merit = evidence.Of(RingAt(i, start + change), 1) - 0.1 * change.squaredNorm(); merit > most)
      {
        most = merit;
        best = start + change;
      }
    }
    return best;
  }

  /** From the lumen's edge to the best ring, in the images without plaque. */
  double HealthyGapMm(const std::vector<bool> & hasPlaque) const
  {
    using Gaps = Eigen::Array<double, 16, 1>;
    const Gaps gapsMm = Gaps::LinSpaced(0, 0.45);
    Gaps sums = Gaps::Zero();
    for (std::size_t i = 0; i < m_Branch.size(); ++i)
    {
      const RingEvidence evidence(m_Images, m_Branch[i]);
      const RadialContour & lumen = m_Branch[i].lumen;
      for (Eigen::Index gap = 0; gap < gapsMm.size() && !hasPlaque[i]; ++gap)
      {
        sums[gap] += evidence.Of({ lumen.centreMm, lumen.radiiMm + gapsMm[gap] }, 2);
      }
    }
    return gapsMm[std::max_element(sums.begin(), sums.end()) - sums.begin()];
  }

  const ArteryImages & m_Images;
  const std::vector<BranchImage> & m_Branch;
  std::vector<double> m_LumensMm;
  std::vector<double> m_ExpectedMm; // the lumen's radius with its dips closed
  RadialContour::Radii m_Shape;     // as the frames cut the vessel
};
} // namespace

std::vector<RadialContour> FindWalls(const ArteryImages & images, const std::vector<BranchImage> & branch)
{
  return branch.empty() ? std::vector<RadialContour>() : BranchWalls(images, branch).Find();
}
} // namespace sono
