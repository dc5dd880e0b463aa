#include "sonoCoarseToFine.h"

namespace sono
{
ScaleFit FitCoarseToFine(const Passes & passes, const PassImages & images, const PoseModel & model,
                         const StartSearch & search, const Progress & progress)
{
  // At a twentieth of the image, vessels and muscles are still told apart.
  constexpr double coarsestSigmasInImage = 20;
  const double coarsestPixels = passes.SizeMm() / coarsestSigmasInImage / images.PixelMm();
  const int coarsest = std::max(0, static_cast<int>(std::lround(std::log2(coarsestPixels))));
  // A finer level has 8 times as many independent places. The probes grow more slowly, to bound the time.
  constexpr std::size_t coarsestProbes = 6000;
  constexpr double moreProbesEachLevel = 2.5;
  Eigen::VectorXd unknowns = model.Unchanged();
  for (int level = coarsest;; --level)
  {
    const auto probes = static_cast<std::size_t>(coarsestProbes * std::pow(moreProbesEachLevel, coarsest - level));
    PassComparison comparison(passes, images, level, model.With(unknowns), probes);
    if (level == coarsest)
    {
      unknowns = search(comparison);
    }
    unknowns = FitPoses(comparison, model, unknowns, IsForFitting);
    progress(std::ldexp(1, -level));
    if (level == 0)
    {
      return { unknowns, std::move(comparison) };
    }
  }
}

std::vector<Eigen::VectorXd> ShiftedStarts(const PassComparison & comparison, const Eigen::VectorXd & unknowns,
                                           Eigen::Index first)
{
  constexpr int reach = 4; // standard deviations of the coarsest smoothing: a fifth of the image
  constexpr int side = 2 * reach + 1;
  std::vector<Eigen::VectorXd> starts{ unknowns };
  for (int node = 0; node < side * side * side; ++node)
  {
    const Eigen::Vector3i steps = Eigen::Array3i(node % side, node / side % side, node / (side * side)) - reach;
    if (steps.squaredNorm() <= reach * reach)
    {
      starts.emplace_back(unknowns).segment<3>(first) += comparison.SigmaMm() * steps.cast<double>();
    }
  }
  return starts;
}

Eigen::VectorXd SearchRigidStart(const Passes & passes, const PassComparison & comparison, const PoseModel & model)
{
  Eigen::VectorXd unknowns = model.Unchanged();
  for (std::size_t pass = 0; pass < passes.All().size(); ++pass)
  {
    if (!model.unknownsOf(passes.All()[pass].frames[0]).empty())
    {
      const auto isWithEarlier = [&](const PassProbe & probe)
      { return IsForFitting(probe) && std::max(comparison.PassOf(probe), probe.partner) == pass; };
      const auto starts = ShiftedStarts(comparison, unknowns, rigidUnknowns * static_cast<Eigen::Index>(pass));
      unknowns = BestStart(comparison, model, starts, isWithEarlier);
    }
  }
  return unknowns;
}

Correction JudgeAndFinish(const Passes & passes, const PassComparison & comparison, const PoseModel & model,
                          Eigen::VectorXd & unknowns)
{
  const auto & probes = comparison.Probes();
  const auto unchanged = model.With(model.Unchanged());
  Correction correction{ CompareMatches(probes, comparison.Match(unchanged, probes),
                                        comparison.Match(model.With(unknowns), probes), &PassProbe::IsLeftOut) };
  Agreement & agreement = correction.agreement;
  agreement.isBetter = agreement.isBetter && agreement.after >= leastSharedCorrelation;
  if (agreement.isBetter)
  {
    unknowns = FitPoses(comparison, model, unknowns, [](const PassProbe &) { return true; });
  }
  std::vector<double> movesMm;
  for (const Pass & pass : passes.All())
  {
    for (const PassFrame & frame : pass.frames)
    {
      if (!model.unknownsOf(frame).empty())
      {
        movesMm.push_back(passes.DistanceMm(frame.sweep, unchanged(frame), model.poseOf(frame, unknowns)));
      }
    }
  }
  const auto moves = Summarise(movesMm);
  correction.movedMm = moves.rms;
  correction.largestMm = moves.largest;
  return correction;
}
} // namespace sono
