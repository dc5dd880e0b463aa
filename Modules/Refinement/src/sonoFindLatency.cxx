#include "sonoCoarseToFine.h"
#include "sonoError.h"

namespace sono
{
namespace
{
double MeanSpeed(const Passes & passes)
{
  double lengthMm = 0, durationS = 0;
  for (const Pass & pass : passes.All())
  {
    const auto & frames = passes.Sweeps()[pass.name.sweep]->frames;
    lengthMm += pass.frames.back().travelMm;
    durationS += std::abs(*frames[pass.name.lastFrame].timeS - *frames[pass.name.firstFrame].timeS);
  }
  return lengthMm / durationS;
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
    throw Error(
      "{} does not come back over its own ground, so its images cannot tell the latency. Sweep there and back, "
      "or pass a number for `latencyS`.",
      sweeps[0]->name);
  }
  const PassImages images(passes, finestPixelShare * passes.SizeMm());
  const PoseModel model = LateImages(passes);
  constexpr double searchStepS = 0.025;
  constexpr int searchSteps = 24;
  std::vector<Eigen::VectorXd> starts{ model.Unchanged() };
  for (int step = -searchSteps; step <= searchSteps; ++step)
  {
    starts.emplace_back(Eigen::VectorXd::Constant(1, step * searchStepS));
  }
  const auto search = [&](const PassComparison & coarsest) { return BestStart(coarsest, model, starts, IsForFitting); };
  auto [unknowns, comparison] = FitCoarseToFine(passes, images, model, search, progress);
  FoundLatency found{ JudgeAndFinish(passes, comparison, model, unknowns) };
  found.latencyS = unknowns[0];
  // A patient who moves by as much as is left over looks like a latency, to two passes that go opposite ways.
  const auto errors = ErrorsOfFit(comparison, model, unknowns);
  found.uncertaintyS = std::hypot(std::sqrt(errors.covariance(0, 0)), errors.leftOverMm / (2 * MeanSpeed(passes)));
  found.passesMatch = found.agreement.after >= leastSharedCorrelation;
  return found;
}
} // namespace sono
