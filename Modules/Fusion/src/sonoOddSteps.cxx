#include "sonoOddSteps.h"

#include "sonoOverlap.h"
#include "sonoStatistics.h"

#include <numeric>

namespace sono
{
namespace
{
/** The steps from each frame of a sweep to the next, in one direction. */
struct HandSteps
{
  Vector3 direction;
  Eigen::ArrayXd foundMm;
  Eigen::ArrayXd expectedMm;
  double deviationMm; // of a usual hand

  Eigen::ArrayX<bool> isOdd;
  Eigen::ArrayXd mendedMm; // what an odd step is replaced by
};

Eigen::ArrayXd StepsBetweenPlaces(const Eigen::VectorXd & places)
{
  return places.tail(places.size() - 1) - places.head(places.size() - 1);
}

HandSteps ForwardSteps(const Stacks & stacks, const Layout & layout, int sweep)
{
  constexpr double bunchedShare = 0.5; // of the expected step
  const Eigen::ArrayXd foundMm = StepsBetweenPlaces(PlacesAlong(stacks, layout, sweep));
  const Eigen::ArrayXd expectedMm = foundMm.sum() * StepsBetweenPlaces(stacks.paces[sweep].shares);
  const Eigen::ArrayX<bool> isOdd = foundMm * expectedMm < bunchedShare * expectedMm.square();
  const double soundMm = isOdd.select(0, foundMm).sum() / static_cast<double>((!isOdd).count());
  return { .direction = MeanNormal(layout, sweep),
           .foundMm = foundMm,
           .expectedMm = expectedMm,
           .deviationMm = usualUnevenness * std::abs(foundMm.mean()) + 1e-9,
           .isOdd = isOdd,
           .mendedMm = Eigen::ArrayXd::Constant(foundMm.size(), soundMm) };
}

HandSteps SidewaysSteps(const Stacks & stacks, const Layout & layout, int sweep)
{
  constexpr double jumpDeviations = 2.5; // one step in 80 is so long by chance
  const Vector3 aside = Vector3::Unit(depthAxis).cross(MeanNormal(layout, sweep)).normalized();
  const auto faceOf = [&](Eigen::Index position)
  { return aside.dot(layout[stacks.FirstKeyOf(sweep) + position].face); };
  const Eigen::ArrayXd foundMm =
    StepsBetweenPlaces(Eigen::VectorXd::NullaryExpr(stacks.paces[sweep].shares.size(), faceOf));
  // A steady drift is no jump.
  const Eigen::ArrayXd driftMm = Eigen::ArrayXd::Constant(foundMm.size(), Median({ foundMm.begin(), foundMm.end() }));
  const double deviationMm = std::numbers::sqrt2 * usualSlideMm * stacks.scale;
  return { .direction = aside,
           .foundMm = foundMm,
           .expectedMm = driftMm,
           .deviationMm = deviationMm,
           .isOdd = (foundMm - driftMm).abs() > jumpDeviations * deviationMm,
           .mendedMm = driftMm };
}

constexpr std::array kindsOfSteps{ ForwardSteps, SidewaysSteps };
} // namespace

std::optional<Layout> WithoutOddSteps(const Stacks & stacks, Layout layout)
{
  bool hadAny = false;
  for (const int sweep : { transversal, longitudinal })
  {
    for (const auto stepsOf : kindsOfSteps)
    {
      const HandSteps steps = stepsOf(stacks, layout, sweep);
      hadAny = hadAny || steps.isOdd.any();
      const Eigen::ArrayXd changesMm = steps.isOdd.select(steps.mendedMm - steps.foundMm, 0);
      std::vector<double> shiftsMm{ 0 };
      std::partial_sum(changesMm.begin(), changesMm.end(), std::back_inserter(shiftsMm));
      const double commonMm = Median(shiftsMm); // most frames stay where they are
      for (std::size_t position = 0; position < shiftsMm.size(); ++position)
      {
        layout[stacks.FirstKeyOf(sweep) + position].face += (shiftsMm[position] - commonMm) * steps.direction;
      }
    }
  }
  return hadAny ? std::optional(std::move(layout)) : std::nullopt;
}

double CostOfSteps(const Stacks & stacks, const Layout & layout)
{
  // Student's distribution with few degrees of freedom, since a hand does falter or slip now and then.
  constexpr double tails = 4;
  double cost = 0;
  for (const int sweep : { transversal, longitudinal })
  {
    for (const auto stepsOf : kindsOfSteps)
    {
      const HandSteps steps = stepsOf(stacks, layout, sweep);
      for (const double residual : (steps.foundMm - steps.expectedMm) / steps.deviationMm)
      {
        cost += StudentCost(residual, tails);
      }
    }
  }
  return cost;
}
} // namespace sono
