#include "sonoPoseFit.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** The inverse of the curvature without the speckle's part, which may take away all but `leastShare` of it. */
Eigen::MatrixXd InverseOfSharedCurvature(const PoseEquations & equations, const PoseModel & model, double leastShare)
{
  const Eigen::MatrixXd whole = equations.curvature + equations.variance * model.prior;
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> shares(whole - equations.speckleCurvature, whole);
  return shares.eigenvectors() * shares.eigenvalues().cwiseMax(leastShare).cwiseInverse().asDiagonal() *
         shares.eigenvectors().transpose();
}

double LargestMoveMm(const PassComparison & comparison, const PoseOfFrame & from, const PoseOfFrame & to)
{
  double largestMm = 0;
  for (const ThickSlice & slice : comparison.Slices())
  {
    const Eigen::Matrix4d change =
      (to(*slice.frame).matrix() - from(*slice.frame).matrix()) * slice.localToImage.matrix();
    const double depthMm = slice.pixelMm.y() * slice.detail.rows;
    for (const auto & corner :
         { Eigen::Vector4d(slice.firstMm.x(), 0, 0, 1), Eigen::Vector4d(-slice.firstMm.x(), depthMm, 0, 1) })
    {
      largestMm = std::max(largestMm, (change * corner).norm());
    }
  }
  return largestMm;
}
} // namespace

Eigen::VectorXd FitPoses(const PassComparison & comparison, const PoseModel & model, Eigen::VectorXd unknowns,
                         const ProbeChoice & isChosen)
{
  constexpr int mostSteps = 8;               // each level starts within a few standard deviations of its answer
  constexpr std::size_t fewestMatches = 100; // well above the unknowns of a rigid fit
  // In standard deviations of the smoothing. A slope holds for about one.
  constexpr double settledSigmas = 0.05;
  constexpr double longestStepSigmas = 2;
  constexpr double leastSharedInStep = 0.3; // so taking out the speckle lengthens a step about threefold at most
  for (int step = 0; step < mostSteps; ++step)
  {
    const auto equations = EquationsOf(comparison, model, unknowns, isChosen);
    if (equations.matches < fewestMatches)
    {
      break;
    }
    const Eigen::VectorXd pull = equations.gradient + equations.variance * model.prior * unknowns;
    Eigen::VectorXd change;
    if (unknowns.size() <= fewUnknowns)
    {
      change = InverseOfSharedCurvature(equations, model, leastSharedInStep) * pull;
    }
    else
    {
      change = (equations.curvature + equations.variance * model.prior).llt().solve(pull);
    }
    const double sigmas =
      LargestMoveMm(comparison, model.With(unknowns), model.With(unknowns - change)) / comparison.SigmaMm();
    unknowns -= change / std::max(1.0, sigmas / longestStepSigmas);
    if (sigmas < settledSigmas)
    {
      break;
    }
  }
  return unknowns;
}

FitErrors ErrorsOfFit(const PassComparison & comparison, const PoseModel & model, const Eigen::VectorXd & unknowns)
{
  // The sandwich estimate of the covariance, with each block of tissue as one cluster.
  constexpr double leastShared = 0.01; // small, so that an open direction shows as very uncertain
  const auto equations = EquationsOf(comparison, model, unknowns, [](const PassProbe &) { return true; });
  Eigen::MatrixXd scatter = equations.variance * equations.variance * model.prior;
  for (const auto & [block, gradient] : equations.blockGradients)
  {
    scatter += gradient * gradient.transpose();
  }
  const Eigen::MatrixXd inverse = InverseOfSharedCurvature(equations, model, leastShared);
  return { inverse * scatter * inverse, LeftOverMm(comparison, model.With(unknowns)),
           equations.slopeSquares / 3 * inverse };
}

Eigen::VectorXd WithoutUncertainPart(const PassComparison & comparison, const PoseModel & model,
                                     const Eigen::VectorXd & unknowns)
{
  if (unknowns.size() > fewUnknowns)
  {
    return unknowns;
  }
  // A direction is open if a move along it alters the images no more than a shift of a twentieth of it does.
  constexpr double openLever = 20;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> directions(ErrorsOfFit(comparison, model, unknowns).perShift);
  const Eigen::ArrayXd parts = directions.eigenvectors().transpose() * unknowns;
  const auto isOpen = directions.eigenvalues().array() > openLever * openLever;
  const Eigen::VectorXd certain = directions.eigenvectors() * isOpen.select(0.0, parts).matrix();
  // Slopes are local. In real tissue the images may still decide a move of some millimetres along a direction that they
  // call open, so the whole move stays if it fits better.
  const auto & probes = comparison.Probes();
  const auto gain = CompareMatches(probes, comparison.Match(model.With(certain), probes),
                                   comparison.Match(model.With(unknowns), probes), std::not_fn(&PassProbe::IsLeftOut));
  return gain.isBetter ? unknowns : certain;
}

Eigen::VectorXd BestStart(const PassComparison & comparison, const PoseModel & model,
                          const std::vector<Eigen::VectorXd> & starts, const ProbeChoice & isChosen)
{
  constexpr std::size_t mostProbes = 1200; // hundreds of starts are tried, and these give a correlation to about 0.03
  constexpr double clearLead = 0.1;        // some three times that
  std::vector<PassProbe> chosen, probes;
  std::ranges::copy_if(comparison.Probes(), std::back_inserter(chosen), isChosen);
  for (std::size_t i = 0; i < chosen.size(); i += 1 + chosen.size() / mostProbes)
  {
    probes.push_back(chosen[i]);
  }
  std::vector<PairMoments> moments(starts.size());
  ParallelFor(starts.size(), [&](std::size_t i)
              { moments[i] = MomentsOfMatches(probes, comparison.Match(model.With(starts[i]), probes), isChosen); });
  // A small overlap correlates by chance.
  const auto scoreOf = [&](const PairMoments & some)
  { return some.Correlation() * std::sqrt(std::min(1.0, some.Count() / std::max(1.0, moments[0].Count()))); };
  const auto best = std::ranges::max_element(moments, {}, scoreOf);
  return scoreOf(*best) > scoreOf(moments[0]) + clearLead ? starts[best - moments.begin()] : starts[0];
}
} // namespace sono
