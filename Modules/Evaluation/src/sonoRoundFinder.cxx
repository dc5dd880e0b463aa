#include "sonoRoundFinder.h"

#include "sonoParallel.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Spread evenly over half a circle, or over half a sphere by the golden angle. */
std::vector<Vector3> EvenAxes(int count, bool inPlane)
{
  std::vector<Vector3> axes;
  for (int i = 0; i < count; ++i)
  {
    const double height = inPlane ? 0 : (i + 0.5) / count;
    const double angle = inPlane ? std::numbers::pi * i / count : 2 * std::numbers::pi * i / std::numbers::phi;
    axes.emplace_back(std::sqrt(1 - height * height) * std::cos(angle),
                      std::sqrt(1 - height * height) * std::sin(angle), height);
  }
  return axes;
}
} // namespace

RoundFinder::RoundFinder(std::function<float(const Vector3 &)> greyAt, double radiusMm, bool inPlane)
  : m_GreyAt(std::move(greyAt))
  , m_RadiusMm(radiusMm)
  , m_Dimensions(inPlane ? 2 : 3)
  , m_FewAxes(EvenAxes(inPlane ? 4 : 7, inPlane))
  , m_ManyAxes(EvenAxes(inPlane ? 32 : 150, inPlane))
{
}

/** By how much all of an inner ring differs from all of an outer one. */
double RoundFinder::Likelihood(const Vector3 & place) const
{
  const float centre = m_GreyAt(place);
  Eigen::Array2f inner(centre, centre); // the least and the most
  Eigen::Array2f outer(INFINITY, -INFINITY);
  const auto widen = [](Eigen::Array2f & range, float grey) {
    range = { grey < range[0] ? grey : range[0], grey > range[1] ? grey : range[1] };
  };
  const auto separation = [&] { return std::max(outer[0] - inner[1], inner[0] - outer[1]); };
  for (auto axis = m_FewAxes.begin(); axis != m_FewAxes.end() && separation() > 0; ++axis)
  {
    for (const double way : { -1, 1 })
    {
      widen(inner, m_GreyAt(place + way * 0.4 * m_RadiusMm * *axis));
      widen(outer, m_GreyAt(place + way * 1.45 * m_RadiusMm * *axis));
    }
  }
  return std::isfinite(separation()) ? separation() : 0;
}

std::optional<double> RoundFinder::RimAlong(const Vector3 & centre, const Vector3 & direction, double inside,
                                            double outside) const
{
  constexpr int steps = 50;
  const double stepMm = 1.7 * m_RadiusMm / steps;
  for (double step = 1, before = 0; step <= steps && !std::isnan(before); ++step)
  {
    const double share = (m_GreyAt(centre + step * stepMm * direction) - inside) / (outside - inside);
    if (share >= 0.5)
    {
      return (step - (share - 0.5) / (share - before)) * stepMm;
    }
    before = share;
  }
  return std::nullopt;
}

/** Moves to where the rim is equally far in opposite directions. That is the centre of an ellipse too. */
std::optional<Round> RoundFinder::Fit(Vector3 centre) const
{
  Round round;
  std::vector<double> offsets;
  for (int iteration = 0; iteration < 6; ++iteration)
  {
    const auto greysAt = [&](double share)
    {
      std::vector<double> greys;
      for (const auto & axis : m_ManyAxes)
      {
        greys.insert(greys.end(),
                     { m_GreyAt(centre + share * m_RadiusMm * axis), m_GreyAt(centre - share * m_RadiusMm * axis) });
      }
      std::erase_if(greys, [](double grey) { return std::isnan(grey); });
      return greys;
    };
    const double inside = Median(greysAt(0.35));
    const auto ring = greysAt(1.5);
    const double outside = Median(ring);
    if (std::abs(outside - inside) <= 1.5 * (Quantile(ring, 0.75) - Quantile(ring, 0.25)))
    {
      return std::nullopt;
    }

    Vector3 pull = Vector3::Zero();
    double total = 0;
    std::vector<double> radii;
    offsets.clear();
    for (const auto & axis : m_ManyAxes)
    {
      const auto ahead = RimAlong(centre, axis, inside, outside);
      const auto behind = RimAlong(centre, -axis, inside, outside);
      if (ahead && behind)
      {
        const double offset = (*ahead - *behind) / 2;
        const double weight = 1 / (1 + std::pow(offset / (0.15 * m_RadiusMm), 2));
        pull += weight * offset * axis;
        total += weight;
        offsets.push_back(std::abs(offset));
        radii.push_back((*ahead + *behind) / 2);
      }
    }
    if (3 * radii.size() < 2 * m_ManyAxes.size())
    {
      return std::nullopt;
    }
    centre += m_Dimensions * pull / total;
    round = { centre, Quantile(radii, m_Dimensions == 2 ? 0.25 : 0.5), std::abs(outside - inside) };
  }
  // The beam blurs any rim by some tenths of a millimetre, in favour of its bright side.
  const bool sized = std::abs(round.radiusMm - m_RadiusMm) < 0.2 * m_RadiusMm + 0.3;
  return sized && Median(offsets) < 0.08 * m_RadiusMm ? std::optional(round) : std::nullopt;
}

std::vector<Round> RoundFinder::Find(std::span<const Vector3> places, std::size_t most) const
{
  std::vector<std::pair<double, std::size_t>> ranked(places.size());
  ParallelForRanges(places.size(), 4096,
                    [&](std::size_t first, std::size_t end)
                    {
                      for (std::size_t i = first; i < end; ++i)
                      {
                        ranked[i] = { Likelihood(places[i]), i };
                      }
                    });
  std::erase_if(ranked, [](const auto & entry) { return entry.first <= 0; });
  std::ranges::sort(ranked, std::greater());

  std::vector<Vector3> tried;
  std::vector<Round> found;
  for (auto entry = ranked.begin(); entry != ranked.end() && tried.size() < 3 * most + 10 && found.size() < most;
       ++entry)
  {
    const Vector3 & place = places[entry->second];
    if (std::ranges::any_of(tried, [&](const Vector3 & other) { return (other - place).norm() < m_RadiusMm; }))
    {
      continue;
    }
    tried.push_back(place);
    const auto round = Fit(place);
    if (round && std::ranges::none_of(found, [&](const Round & other)
                                      { return (other.centre - round->centre).norm() < m_RadiusMm; }))
    {
      found.push_back(*round);
    }
  }
  std::ranges::stable_sort(found, std::greater(), &Round::contrast);
  return found;
}
} // namespace sono
