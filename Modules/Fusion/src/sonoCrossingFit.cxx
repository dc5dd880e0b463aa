#include "sonoCrossingFit.h"

#include "sonoStatistics.h"

namespace sono
{
CrossingFit::CrossingFit(const Crossings & crossings, const Layout & layout, double scale)
  : frames(layout.size())
{
  struct Line
  {
    std::array<std::size_t, 2> frames;
    std::vector<Crossings::Sample> samples;
  };
  std::vector<Line> lines;
  Eigen::ArrayXd meanProfile = Eigen::ArrayXd::Zero(crossings.Rows());
  Eigen::ArrayXd counts = meanProfile;
  for (std::size_t first = 0; first < layout.size() && layout[first].sweep == transversal; ++first)
  {
    for (std::size_t second = first; second < layout.size(); ++second)
    {
      if (layout[second].sweep == longitudinal)
      {
        for (const auto & [row, a, b] :
             lines.emplace_back(Line{ { first, second }, crossings.Samples(layout[first], layout[second]) }).samples)
        {
          meanProfile[row] += a + b;
          counts[row] += 2;
        }
      }
    }
  }
  meanProfile /= counts.max(1);

  // Any two scans share the layers near the probe and the fading with depth, so only what departs from those counts.
  std::vector<Vector3> sums(layout.size() + 1,
                            Vector3::Zero()); // the samples, their squared differences and departures
  double squaresAside = 1e-30;
  for (const auto & [pair, samples] : lines)
  {
    Vector3 own = Vector3::Zero();
    for (const auto & [row, a, b] : samples)
    {
      own += Vector3(1, std::pow(a - b, 2), std::pow(a - meanProfile[row], 2) + std::pow(b - meanProfile[row], 2));
    }
    for (int side = 0; side < 2; ++side)
    {
      if (layout[pair[1 - side]].used)
      {
        sums[pair[side]] += own;
        frames[pair[side]].crossings += 3 * std::ssize(samples) > crossings.Rows() ? 1 : 0;
      }
    }
    if (layout[pair[0]].used && layout[pair[1]].used)
    {
      sums.back() += own;
      squaresAside += own[0] * crossings.DifferenceAside(layout[pair[0]], layout[pair[1]], scale);
    }
  }
  const auto agreementOf = [](const Vector3 & sum) { return sum[2] > 0 ? 1 - sum[1] / sum[2] : 0; };
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    frames[index].residual = std::sqrt(sums[index][1] / std::max(sums[index][0], 1.0));
    frames[index].agreement = agreementOf(sums[index]);
  }
  agreement = agreementOf(sums.back());
  mismatch = std::sqrt(sums.back()[1] / squaresAside);
}

std::optional<std::size_t> CrossingFit::Misfit(const Layout & layout) const
{
  std::vector<double> residuals;
  std::vector<double> disagreements;
  std::vector<std::size_t> candidates;
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    if (layout[index].used && frames[index].crossings == 0)
    {
      return index;
    }
    if (layout[index].used)
    {
      residuals.push_back(frames[index].residual);
      disagreements.push_back(1 - frames[index].agreement);
      candidates.push_back(index);
    }
  }
  // A frame with little in it disagrees easily, and one with much in it has a large residual. A misfit has both.
  const double mostResidual = 1.5 * Median(residuals);
  const double mostDisagreement = std::max(0.2, 2.5 * Median(disagreements));
  std::erase_if(candidates, [&](std::size_t index)
                { return frames[index].residual <= mostResidual || 1 - frames[index].agreement <= mostDisagreement; });
  return candidates.empty()
           ? std::nullopt
           : std::optional(std::ranges::max(candidates, {}, [&](std::size_t index) { return frames[index].residual; }));
}
} // namespace sono
