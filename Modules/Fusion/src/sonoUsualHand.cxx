#include "sonoUsualHand.h"

namespace sono
{
namespace
{
/** The sizes of the parts of one quantity, for a usual hand. The leg's tracked sweeps gave the wander and the drift,
 *  and stills for which the probe is set down anew the jitter. */
struct UsualHand
{
  double jitter;
  double wander;
  double drift; // over the whole sweep
  double level; // of the longitudinal sweep against the transversal one
};

constexpr double freeMm = 300;

/** A hand moves square to the probe's plane to within about this angle. Only that tells the angle between stills. */
constexpr double headingDeviation = Radians(7);

SeriesPrior PriorOf(const Eigen::VectorXd & shares, const UsualHand & usual, double driftConviction)
{
  // The sweep itself has shown its jitter. Were that learnt freely, one stray frame would widen it enough to stay.
  constexpr double jitterConviction = 20;
  constexpr double wanderConviction = 0.05; // it has few values to be learnt from
  SeriesPrior prior;
  prior.Add(JitterShape(shares), usual.jitter, jitterConviction)
    .Add(WanderShape(shares), usual.wander, wanderConviction);
  return prior.Add(DriftShape(shares), usual.drift, driftConviction).Add(LevelShape(shares), usual.level, 1);
}

/** In units of the mean step. */
SeriesPrior PriorOfAdvance(const Pace & pace)
{
  const auto steps = static_cast<double>(pace.shares.size() - 1);
  SeriesPrior prior;
  prior.Add(JitterShape(pace.shares), 0.1, 0.5).Add(WalkShape(pace.shares), 0.25, 0.5);
  prior.Add(WanderShape(pace.shares), 0.03 * steps, 0.3)
    .Add(pace.doubt * pace.doubt.transpose(), steps, SeriesPrior::certain);
  return prior.Add(DriftShape(pace.shares) + LevelShape(pace.shares), 30 * steps, SeriesPrior::certain);
}

/** Of the errors of the speckle's moves from key to key. Slanting anatomy drags them along a little. */
SeriesPrior PriorOfSpeckle(const Pace & pace, double usualError)
{
  constexpr double lostVariance = 1000;
  const Eigen::VectorXd shares = pace.shares.head(pace.shares.size() - 1);
  Eigen::MatrixXd jitter = JitterShape(shares);
  for (int link = 0; link < shares.size(); ++link)
  {
    jitter(link, link) = pace.moveIsLost[link] ? lostVariance : 1;
  }
  SeriesPrior prior;
  prior.Add(jitter, usualError, 1).Add(WanderShape(shares), usualError / 2, 1);
  return prior.Add(LevelShape(shares), usualError / 2, 3);
}
} // namespace

std::array<SeriesPrior, unknowns> PriorsOfHand(const Stacks & stacks, int sweep)
{
  const Pace & pace = stacks.paces[sweep];
  const double mm = stacks.scale;
  const double relative = sweep == longitudinal ? 1 : 0;
  const double asideMm = headingDeviation * pace.lengthMm;
  const double jitter = pace.JitterShare(mm);
  std::array<SeriesPrior, unknowns> priors;
  priors[AxisOfColumns(sweep)] =
    PriorOf(pace.shares, { jitter * usualTurn, Radians(1.5), Radians(6), relative * Radians(4) }, 0.5);
  priors[1] = PriorOf(pace.shares, { jitter * usualTurn, Radians(1), Radians(3), 0 }, 0.5);
  priors[AxisAlong(sweep)] =
    PriorOf(pace.shares, { jitter * usualTurn, Radians(1), Radians(3), relative * Radians(4) }, 0.5);
  priors[3 + AxisOfColumns(sweep)] =
    PriorOf(pace.shares, { jitter * usualSlideMm * mm, usualSlideMm * mm, asideMm, 0 }, 3);
  priors[4] =
    PriorOf(pace.shares, { jitter * usualPressMm * mm, usualPressMm * mm, asideMm / 2, relative * freeMm }, 0.5);
  priors[3 + AxisAlong(sweep)] = PriorOfAdvance(pace);
  priors[6] = PriorOf(pace.shares, { jitter * 0.4 * mm, 0.4 * mm, 0.5 * mm, relative * mm }, 0.5);
  return priors;
}

std::array<SeriesPrior, 3> PriorsOfSpeckle(const Stacks & stacks, int sweep)
{
  // Between keys about a millimetre apart, on simulated necks.
  const double errorMm = 0.04 * stacks.scale;
  const Pace & pace = stacks.paces[sweep];
  return { PriorOfSpeckle(pace, errorMm), PriorOfSpeckle(pace, errorMm), PriorOfSpeckle(pace, Radians(0.1)) };
}
} // namespace sono
