#include "sonoCoarseToFine.h"
#include "sonoError.h"

namespace sono
{
namespace
{
constexpr double significantDeviations = 2; // about 95 % confidence

struct OverlapSpeeds
{
  double own = 0;      // of a frame, RMS in millimetres a second
  double relative = 0; // between the two frames that show a place. A latency parts them by this.
};

OverlapSpeeds SpeedsOfOverlap(const PassComparison & comparison, const PoseModel & model)
{
  std::vector<Eigen::Matrix<double, 3, 4>> velocities;
  for (const ThickSlice & slice : comparison.Slices())
  {
    const auto poseAt = [&](double latencyS)
    { return WithNormalColumn(model.poseOf(*slice.frame, Eigen::VectorXd::Constant(1, latencyS))).matrix().eval(); };
    const Eigen::Matrix4d change = poseAt(-model.step) - poseAt(model.step);
    velocities.emplace_back((change * poseAt(0).inverse()).topRows<3>() / (2 * model.step));
  }
  std::vector<double> own, relative;
  for (const PassMatch & match : comparison.Match(model.With(model.Unchanged()), comparison.Probes()))
  {
    if (match.isFound)
    {
      const Eigen::Vector4d place = match.placeMm.cast<double>().homogeneous();
      own.push_back((velocities[match.slices[0]] * place).norm());
      relative.push_back(((velocities[match.slices[0]] - velocities[match.slices[1]]) * place).norm());
    }
  }
  return { Summarise(own).rms, Summarise(relative).rms };
}

[[noreturn]] void RejectOneWay(const Sweep & sweep)
{
  throw Error("{} does not come back the way that it went, so its images cannot tell the latency. Sweep there and "
              "back, or pass a number for `latencyS`.",
              sweep.name);
}

/** A patient who moved between two passes looks like a latency, except where their speed changes. If such a move
 *  explains the left-out tissue better and clearly changes the latency, this gives the latency that remains beside it.
 */
std::optional<FoundLatency> LatencyBesideMoves(const Passes & passes, const PassComparison & comparison,
                                               double latencyS)
{
  const PoseModel both = LateAndMovedPasses(passes);
  if (both.prior.rows() > fewUnknowns)
  {
    return std::nullopt;
  }
  Eigen::VectorXd unmoved = both.Unchanged();
  unmoved[0] = latencyS;
  const Eigen::VectorXd moved = FitPoses(comparison, both, unmoved, IsForFitting);
  const auto & probes = comparison.Probes();
  const auto gain = CompareMatches(probes, comparison.Match(both.With(unmoved), probes),
                                   comparison.Match(both.With(moved), probes), &PassProbe::IsLeftOut);
  if (!gain.isBetter)
  {
    return std::nullopt;
  }
  PoseModel late = LateImages(passes);
  late.poseOf = [&](const PassFrame & frame, const Eigen::VectorXd & latency)
  {
    Eigen::VectorXd unknowns = moved;
    unknowns[0] = latency[0];
    return both.poseOf(frame, unknowns);
  };
  Eigen::VectorXd latency = moved.head(1);
  FoundLatency found{ JudgeAndFinish(passes, comparison, late, latency) };
  found.latencyS = latency[0];
  const auto errors = ErrorsOfFit(comparison, both, moved);
  found.uncertaintyS = std::sqrt(errors.covariance(0, 0) + errors.perShift(0, 0) * std::pow(errors.leftOverMm, 2));
  return std::abs(found.latencyS - latencyS) > significantDeviations * found.uncertaintyS ? std::optional(found)
                                                                                          : std::nullopt;
}
} // namespace

FoundLatency FindLatency(SweepSpan sweeps, const Progress & progress)
{
  for (const Sweep * sweep : sweeps)
  {
    if (std::ranges::any_of(sweep->PosedFrames(), [&](std::size_t frame) { return !sweep->frames[frame].timeS; }))
    {
      throw Error("{}: its frames have no times, so they have no latency. Pass `frameRateHz` or `times`.", sweep->name);
    }
  }
  // Between sweeps the patient may have moved, which would pass for a latency.
  const Passes passes(sweeps, Passes::WithinSweeps);
  if (!passes.AnyOverlap())
  {
    RejectOneWay(*sweeps[0]);
  }
  const PassImages images(passes, finestPixelShare * passes.SizeMm());
  const PoseModel model = LateImages(passes);
  // Up to 0.6 s either way. In one step a hand moves well under the coarsest smoothing.
  constexpr double searchStepS = 0.025;
  constexpr int searchSteps = 24;
  std::vector<Eigen::VectorXd> starts{ model.Unchanged() };
  for (int step = -searchSteps; step <= searchSteps; ++step)
  {
    starts.emplace_back(Eigen::VectorXd::Constant(1, step * searchStepS));
  }
  OverlapSpeeds speeds;
  const auto search = [&](const PassComparison & coarsest)
  {
    // Passes in opposite directions have a relative speed of twice their own. A probe that turns full circle overlaps
    // itself too, but at a relative speed near 0, which hides the latency.
    speeds = SpeedsOfOverlap(coarsest, model);
    if (speeds.relative <= speeds.own / 2)
    {
      RejectOneWay(*sweeps[0]);
    }
    return BestStart(coarsest, model, starts, IsForFitting);
  };
  auto [unknowns, comparison] = FitCoarseToFine(passes, images, model, search, progress);
  FoundLatency found{ JudgeAndFinish(passes, comparison, model, unknowns) };
  found.latencyS = unknowns[0];
  // The patient may have moved by as much as the misfit that is left over. Between opposite passes, that looks like a
  // latency of this distance over their relative speed.
  const auto errors = ErrorsOfFit(comparison, model, unknowns);
  found.uncertaintyS = std::hypot(std::sqrt(errors.covariance(0, 0)), errors.leftOverMm / speeds.relative);
  found = LatencyBesideMoves(passes, comparison, found.latencyS).value_or(found);
  found.agreement.isBetter =
    found.agreement.isBetter && std::abs(found.latencyS) > significantDeviations * found.uncertaintyS;
  found.passesMatch = found.agreement.after >= leastSharedCorrelation;
  return found;
}
} // namespace sono
