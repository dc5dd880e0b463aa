#include "sonoCatheterBlood.h"
#include "sonoStatistics.h"

namespace sono::intravascular
{
namespace
{
/** How far a rank is on the way from that of blood to the brightest. */
double ExcessOver(double blood, double rank)
{
  constexpr double leastRoom = 0.05; // in rank; keeps the quotient finite where blood is the brightest
  return (rank - blood) / std::max(1 - blood, leastRoom);
}

/** Ranks, by the cell that they are from. */
class RanksByCell
{
public:
  explicit RanksByCell(int cells)
    : m_Ranks(cells)
  {
  }

  void Add(const Plane & ranks, int ray, int first, int end)
  {
    for (int cell = std::max(first, 0); cell < std::min(end, ranks.columns); ++cell)
    {
      if (!std::isnan(ranks(cell, ray)))
      {
        m_Ranks[cell].push_back(ranks(cell, ray));
      }
    }
  }

  /** The medians, made to fall outwards so that plaque cannot pass for brighter blood. */
  Signal FallingMedians() const
  {
    constexpr double leastShare = 0.2; // of the fullest cell; where few rays reach, a shadow may have most of them
    const std::size_t fullest = std::ranges::max_element(m_Ranks, {}, &std::vector<double>::size)->size();
    Signal medians(std::ssize(m_Ranks));
    double level = 1;
    for (Eigen::Index cell = 0; cell < medians.size(); ++cell)
    {
      const auto & ranks = m_Ranks[cell];
      const bool enough = static_cast<double>(ranks.size()) > leastShare * static_cast<double>(fullest);
      if (enough)
      {
        level = std::min(level, Median(ranks));
      }
      medians[cell] = level;
    }
    return medians;
  }

  /** The excesses of all of them over the level of their cell, in ascending order. */
  std::vector<double> Above(const Signal & levels) const
  {
    std::vector<double> excesses;
    for (Eigen::Index cell = 0; cell < levels.size(); ++cell)
    {
      std::ranges::transform(m_Ranks[cell], std::back_inserter(excesses),
                             [&](double rank) { return ExcessOver(levels[cell], rank); });
    }
    std::ranges::sort(excesses);
    return excesses;
  }

private:
  std::vector<std::vector<double>> m_Ranks;
};
} // namespace

double BloodModel::Distinctness() const
{
  // Lumens that were fitted to simulated speckle alone reached separations up to `chance`.
  constexpr double chance = 0.35, clear = 0.65;
  return Ramp(separation, chance, clear);
}

Plane BloodModel::TissueIn(Plane ranks) const
{
  constexpr double leastMargin = 0.02; // in rank, for frames without speckle
  const auto width = 2 * std::max(margin, leastMargin);
  for (int ray = 0; ray < rayCount; ++ray)
  {
    for (int cell = 0; cell < ranks.columns; ++cell)
    {
      ranks(cell, ray) = static_cast<float>(Ramp(ExcessOver(usualRanks[cell], ranks(cell, ray)), 0, width));
    }
  }
  return ranks;
}

BloodModel GuessBlood(const Rays & rays, Margin margin)
{
  constexpr int nearCells = 16;     // a tenth of the field's radius
  constexpr double openShare = 0.4; // of the rays; a catheter against the wall has blood on about half of them
  RanksByCell blood(rays.Cells());
  for (const std::size_t image : rays.SomeImages())
  {
    // A ray is judged by the brighter of two neighbours. Judging it by itself would select shadows and dark speckle.
    constexpr int aside = rayCount / 24; // 15 degrees, or about one beam's width
    const Plane ranks = rays.RanksOf(image);
    std::vector<double> beside;
    beside.reserve(rayCount);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      beside.push_back(std::max(RayMeans(ranks, (ray + aside) % rayCount).Over(0, nearCells, 1),
                                RayMeans(ranks, (ray + rayCount - aside) % rayCount).Over(0, nearCells, 1)));
    }
    const double brightestOpen = Quantile(beside, openShare);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      if (beside[ray] <= brightestOpen)
      {
        blood.Add(ranks, ray, 0, nearCells);
      }
    }
  }
  const Signal usual = blood.FallingMedians();
  // The narrow margin is one standard deviation, taken from the dark side of the sample, which holds no tissue: 16 % of
  // a normal distribution lie below it. The wide margin takes nearly all of the sample for blood.
  constexpr double oneDeviationBelow = 0.16, nearlyAll = 0.97;
  const auto excesses = blood.Above(usual);
  return { usual, margin == Margin::Narrow ? -Quantile(excesses, oneDeviationBelow) : Quantile(excesses, nearlyAll) };
}

BloodModel LearnBlood(const Rays & rays, std::span<const Signal> lumens)
{
  constexpr int blurCells = 2;   // on each side of the border, where the beam mixes the two
  constexpr int liningCells = 8; // of tissue beyond that: the depth over which a lumen's border is judged
  RanksByCell inside(rays.Cells()), lining(rays.Cells());
  const auto images = rays.SomeImages();
  for (std::size_t i = 0; i < images.size(); ++i)
  {
    const Plane ranks = rays.RanksOf(images[i]);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      const auto border = static_cast<int>(std::lround(lumens[i][ray]));
      inside.Add(ranks, ray, 0, border - blurCells);
      lining.Add(ranks, ray, border + blurCells, border + blurCells + liningCells);
    }
  }
  const Signal usual = inside.FallingMedians();
  const auto blood = inside.Above(usual), tissue = lining.Above(usual);
  if (blood.empty() || tissue.empty())
  {
    return { usual };
  }
  const auto shareBelow = [](const std::vector<double> & sorted, double rank)
  {
    return static_cast<double>(std::ranges::lower_bound(sorted, rank) - sorted.begin()) /
           static_cast<double>(sorted.size());
  };

  // The largest gap between the two distributions, as in the test of Kolmogorov and Smirnov.
  constexpr int steps = 200; // about as fine as the stored ranks
  const Signal gaps = Signal::LinSpaced(steps + 1, 0, 1)
                        .unaryExpr([&](double rank) { return shareBelow(blood, rank) - shareBelow(tissue, rank); });
  // Where the two hardly overlap, many thresholds come this close to the largest gap, and their mean is taken.
  constexpr double asWell = 0.01;
  const Signal best = (gaps >= gaps.maxCoeff() - asWell).cast<double>();
  const double bestThreshold = (best * Signal::LinSpaced(steps + 1, 0, 1)).sum() / best.sum();
  // Where blood is clipped to black, that threshold would take any haze for tissue. So it is at least halfway up the
  // rise to the tissue, where a blurred border lies.
  constexpr double leastShareOfRise = 0.5;
  return { .usualRanks = usual,
           .margin = std::max(bestThreshold, leastShareOfRise * Median(tissue)),
           .separation = gaps.maxCoeff() };
}
} // namespace sono::intravascular
