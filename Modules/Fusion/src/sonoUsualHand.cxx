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
  double drift;                 // over the whole sweep
  double level = 0;             // of the longitudinal sweep against the transversal one
  double driftConviction = 0.5; // a sweep shows one drift, which outweighs the usual size
};

/** More than any image is deep, so it constrains nothing. */
constexpr double freeMm = 300;

/** A hand moves square to the probe's plane to within about this angle. Only that tells the angle between stills. */
constexpr double headingDeviation = Radians(7);

SeriesPrior PriorOf(const Eigen::VectorXd & shares, const UsualHand & usual)
{
  // The sweep itself has shown its jitter. Were that learnt freely, one stray frame would widen it enough to stay.
  constexpr double jitterConviction = 20;
  constexpr double wanderConviction = 0.05; // it has few values to be learnt from
  constexpr double levelConviction = 1;
  SeriesPrior prior;
  prior.Add(JitterShape(shares), usual.jitter, jitterConviction);
  prior.Add(WanderShape(shares), usual.wander, wanderConviction);
  prior.Add(DriftShape(shares), usual.drift, usual.driftConviction);
  prior.Add(LevelShape(shares), usual.level, levelConviction);
  return prior;
}

/** In units of the mean step. */
SeriesPrior PriorOfAdvance(const Pace & pace)
{
  const auto steps = static_cast<double>(pace.shares.size() - 1);
  // These sizes are only a start. Their convictions are below 1, so the solution soon overrules them.
  constexpr double jitterSteps = 0.1;
  constexpr double wanderOfLength = 0.03;
  constexpr double stepConviction = 0.5;
  constexpr double wanderConviction = 0.3;
  constexpr double freeLengths = 30;
  SeriesPrior prior;
  prior.Add(JitterShape(pace.shares), jitterSteps, stepConviction);
  prior.Add(WalkShape(pace.shares), usualUnevenness, stepConviction);
  prior.Add(WanderShape(pace.shares), wanderOfLength * steps, wanderConviction);
  // The steps may be even, or follow the images' differences.
  prior.Add(pace.doubt * pace.doubt.transpose(), steps, SeriesPrior::certain);
  // The sweep's middle is free, and its length has a prior of its own.
  prior.Add(DriftShape(pace.shares) + LevelShape(pace.shares), freeLengths * steps, SeriesPrior::certain);
  return prior;
}

/** Of the errors of the speckle's moves from key to key. Slanting anatomy drags them along a little. */
SeriesPrior PriorOfSpeckle(const Pace & pace, double usualError)
{
  constexpr double lostVariance = 1000; // in usual variances: such a move says next to nothing
  constexpr double conviction = 1;
  constexpr double biasConviction = 3; // firmer, or a real drift of the hand would pass for a bias of the speckle
  const Eigen::VectorXd shares = pace.shares.head(pace.shares.size() - 1);
  Eigen::MatrixXd jitter = JitterShape(shares);
  for (int link = 0; link < shares.size(); ++link)
  {
    jitter(link, link) = pace.moveIsLost[link] ? lostVariance : 1;
  }
  SeriesPrior prior;
  prior.Add(jitter, usualError, conviction);
  prior.Add(WanderShape(shares), usualError / 2, conviction);
  prior.Add(LevelShape(shares), usualError / 2, biasConviction);
  return prior;
}
} // namespace

std::array<SeriesPrior, unknowns> PriorsOfHand(const Stacks & stacks, int sweep)
{
  const Pace & pace = stacks.paces[sweep];
  const double mm = stacks.scale;
  const double relative = sweep == longitudinal ? 1 : 0;
  const double asideMm = headingDeviation * pace.lengthMm;
  const double jitter = pace.JitterShare(mm);

  const UsualHand tilt{
    .jitter = jitter * usualTurn, .wander = Radians(1.5), .drift = Radians(6), .level = relative * Radians(4)
  };
  const UsualHand yaw{ .jitter = jitter * usualTurn, .wander = Radians(1), .drift = Radians(3) };
  const UsualHand roll{
    .jitter = jitter * usualTurn, .wander = Radians(1), .drift = Radians(3), .level = relative * Radians(4)
  };
  // The angle between stills rests on this drift being small, so it is held more firmly than the others.
  const UsualHand slide{
    .jitter = jitter * usualSlideMm * mm, .wander = usualSlideMm * mm, .drift = asideMm, .driftConviction = 3
  };
  const UsualHand press{
    .jitter = jitter * usualPressMm * mm, .wander = usualPressMm * mm, .drift = asideMm / 2, .level = relative * freeMm
  };
  constexpr double usualSqueezeMm = 0.4;
  const UsualHand squeeze{
    .jitter = jitter * usualSqueezeMm * mm, .wander = usualSqueezeMm * mm, .drift = 0.5 * mm, .level = relative * mm
  };

  std::array<SeriesPrior, unknowns> priors;
  priors[TurnAbout(AxisOfColumns(sweep))] = PriorOf(pace.shares, tilt);
  priors[TurnAbout(depthAxis)] = PriorOf(pace.shares, yaw);
  priors[TurnAbout(AxisAlong(sweep))] = PriorOf(pace.shares, roll);
  priors[ShiftAlong(AxisOfColumns(sweep))] = PriorOf(pace.shares, slide);
  priors[ShiftAlong(depthAxis)] = PriorOf(pace.shares, press);
  priors[ShiftAlong(AxisAlong(sweep))] = PriorOfAdvance(pace);
  priors[squeezeUnknown] = PriorOf(pace.shares, squeeze);
  return priors;
}

std::array<SeriesPrior, 3> PriorsOfSpeckle(const Stacks & stacks, int sweep)
{
  // Between keys about a millimetre apart, on simulated necks.
  const double errorMm = 0.04 * stacks.scale;
  constexpr double errorOfRoll = Radians(0.1);
  const Pace & pace = stacks.paces[sweep];
  return { PriorOfSpeckle(pace, errorMm), PriorOfSpeckle(pace, errorMm), PriorOfSpeckle(pace, errorOfRoll) };
}
} // namespace sono
