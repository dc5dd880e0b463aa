#include "sonoSweepSorting.h"

#include "sonoError.h"
#include "sonoReducedFrames.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** For each frame, the logarithm of how much it changes across against how much it changes down. A vessel cut across
 * has sides, and one cut along has few. The strongest edges count most, so that speckle and texture count little. */
std::vector<double> Sidedness(const Sweep & sweep)
{
  const ReducedFrames frames(sweep, Vector2::Ones(), sweep.mask.bounds.rows / 100.0);
  const double sigma = frames.sizeMm.y() / 40;
  std::vector<double> sidedness;
  for (const auto & plane : frames.Smoothed(Vector2::Constant(sigma)))
  {
    Eigen::Array2d sums = Eigen::Array2d::Constant(1e-30);
    for (int row = 0; row * sigma < frames.sizeMm.y(); ++row)
    {
      for (int column = 0; column * sigma < frames.sizeMm.x(); ++column)
      {
        const Eigen::Array4f at = plane.At(Vector2(column * sigma - frames.sizeMm.x() / 2, row * sigma).cast<float>());
        sums += std::isnan(at[0]) ? Eigen::Array2d::Zero() : at.segment<2>(1).cast<double>().square().square().eval();
      }
    }
    sidedness.push_back(std::log(sums[0] / sums[1] + 1e-6));
  }
  return sidedness;
}

/** The likeliest kinds (true for transversal) for these means, if the kind seldom changes from one frame to the next.
 */
std::vector<bool> LikeliestKinds(const std::vector<double> & values, const Eigen::Array2d & means,
                                 const Eigen::Array2d & spreads, double changeCost)
{
  std::vector<std::array<bool, 2>> cameFrom(values.size());
  Eigen::Array2d costs = Eigen::Array2d::Zero();
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    cameFrom[i] = { costs[1] + changeCost < costs[0], costs[1] <= costs[0] + changeCost };
    costs = costs.min(costs.reverse() + changeCost).eval() +
            3 * (1 + ((values[i] - means) / spreads).square() / 5).log() + spreads.log();
  }
  std::vector<bool> kinds(values.size());
  bool kind = costs[1] < costs[0];
  for (std::size_t i = values.size(); i-- > 0; kind = cameFrom[i][kind ? 1 : 0])
  {
    kinds[i] = kind;
  }
  return kinds;
}

struct Kinds
{
  std::vector<bool> isTransversal;
  double separation = 0; // of the two means, in pooled standard deviations
  double difference = 0;
};

Kinds Classify(const std::vector<double> & values)
{
  Eigen::Array2d means(Quantile(values, 0.15), Quantile(values, 0.85));
  Eigen::Array2d spreads = Eigen::Array2d::Constant((means[1] - means[0]) / 4 + 0.1);
  Kinds kinds;
  double changeCost = 0;
  for (int round = 0; round < 8; ++round)
  {
    kinds.isTransversal = LikeliestKinds(values, means, spreads, changeCost);
    std::array<std::vector<double>, 2> members;
    double changes = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      members[kinds.isTransversal[i] ? 1 : 0].push_back(values[i]);
      changes += i > 0 && kinds.isTransversal[i] != kinds.isTransversal[i - 1] ? 1 : 0;
    }
    if (members[0].empty() || members[1].empty())
    {
      return { kinds.isTransversal };
    }
    for (int kind = 0; kind < 2; ++kind)
    {
      const auto own = Eigen::ArrayXd::Map(members[kind].data(), std::ssize(members[kind]));
      means[kind] = own.mean();
      spreads[kind] = std::sqrt((own - own.mean()).square().mean() + 0.05);
    }
    changeCost = std::max(0.0, 2 * std::log((static_cast<double>(values.size()) - changes) / changes));
    kinds.difference = means[1] - means[0];
    kinds.separation = kinds.difference / std::sqrt(spreads.square().mean());
  }
  return kinds;
}
} // namespace

std::array<Sweep::Pointer, 2> SortIntoSweeps(std::span<const Sweep::Pointer> mixed)
{
  constexpr double leastDifference = 0.7;
  const auto refuse = [&](std::string_view why)
  {
    return Error(
      "{} cannot be sorted into two sweeps: {}. Put them in two folders, for `transversal` and `longitudinal`.",
      mixed[0]->name, why);
  };
  if (mixed.size() > 2)
  {
    throw refuse(fmt::format("its pictures have {} different sizes", mixed.size()));
  }
  std::array<Sweep::Pointer, 2> sweeps{ mixed.front()->Copy(), mixed.back()->Copy() };
  if (mixed.size() == 2)
  {
    const double difference = Median(Sidedness(*sweeps[0])) - Median(Sidedness(*sweeps[1]));
    if (std::abs(difference) < leastDifference)
    {
      throw refuse("its pictures of both sizes look like the same kind of view");
    }
    return difference > 0 ? sweeps : std::array{ sweeps[1], sweeps[0] };
  }

  const auto numbers = mixed[0]->UsableFrames();
  const auto kinds = Classify(Sidedness(*mixed[0]));
  if (kinds.separation < 2 || kinds.difference < leastDifference)
  {
    throw refuse("its frames do not fall into views across a vessel and views along it");
  }
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    sweeps[kinds.isTransversal[i] ? 1 : 0]->frames[numbers[i]].LeaveOut(FrameStatus::OtherSweep,
                                                                        "it belongs to the other sweep");
  }
  return sweeps;
}
} // namespace sono
