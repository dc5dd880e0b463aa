#include "sonoPoseFit.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** How one unknown moves the points of a slice. */
struct SliceMotion
{
  Eigen::Index unknown;
  Eigen::Matrix<float, 3, 4> velocity;
};

std::vector<std::vector<SliceMotion>> MotionsOfSlices(const PassComparison & comparison, const PoseModel & model,
                                                      const Eigen::VectorXd & unknowns)
{
  std::vector<std::vector<SliceMotion>> motions(comparison.Slices().size());
  ParallelFor(motions.size(),
              [&](std::size_t slice)
              {
                const PassFrame & frame = *comparison.Slices()[slice].frame;
                Eigen::VectorXd moved = unknowns;
                const auto poseWith = [&](Eigen::Index unknown, double change)
                {
                  moved[unknown] = unknowns[unknown] + change;
                  const Pose pose = WithNormalColumn(model.poseOf(frame, moved));
                  moved[unknown] = unknowns[unknown];
                  return pose.matrix().eval();
                };
                const Eigen::Matrix4d worldToImage = poseWith(0, 0).inverse();
                for (const Eigen::Index unknown : model.unknownsOf(frame))
                {
                  const Eigen::Matrix4d change =
                    (poseWith(unknown, model.step) - poseWith(unknown, -model.step)) / (2 * model.step);
                  motions[slice].push_back({ unknown, (change * worldToImage).topRows<3>().cast<float>() });
                }
              });
  return motions;
}

/** The normal equations of r = a - b. Where the passes' slopes differ, by D, that is speckle and tells nothing of the
 *  poses. So the curvature that counts is that of their mean slope less that of D / 2. */
struct PoseEquations
{
  Eigen::VectorXd gradient;
  Eigen::MatrixXd curvature;
  Eigen::MatrixXd speckleCurvature; // for few unknowns only, like the next
  std::map<std::uint64_t, Eigen::VectorXd> blockGradients;
  double variance = 1; // of a residual, times the number of its neighbours that err with it
  double slopeSquares = 1e-12;
  std::size_t matches = 0;
};

PoseEquations EquationsOf(const PassComparison & comparison, const PoseModel & model, const Eigen::VectorXd & unknowns,
                          const ProbeChoice & isChosen)
{
  const auto & probes = comparison.Probes();
  const auto matches = comparison.Match(model.With(unknowns), probes);
  const auto motions = MotionsOfSlices(comparison, model, unknowns);
  const Eigen::Index count = unknowns.size();
  const Eigen::Index few = count <= fewUnknowns ? count : 0;
  PoseEquations equations{
    Eigen::VectorXd::Zero(count), Eigen::MatrixXd::Zero(count, count), Eigen::MatrixXd::Zero(few, few), {}
  };

  // Cauchy's weights, as a wall or a vein may show in one pass only. 2.4 is his constant for 95 % efficiency.
  std::vector<double> residuals;
  for (std::size_t i = 0; i < matches.size(); i += 4)
  {
    residuals.insert(residuals.end(), matches[i].isFound ? 1 : 0, matches[i].values[0] - matches[i].values[1]);
  }
  const double limit = 2.4 * std::max(RobustSpread(residuals), 0.1);

  std::map<std::uint64_t, Vector3> blockPulls;
  std::vector<std::tuple<Eigen::Index, double, double>> row;
  for (std::size_t i = 0; i < matches.size(); ++i)
  {
    const PassMatch & match = matches[i];
    if (!match.isFound || !isChosen(probes[i]))
    {
      continue;
    }
    const double residual = match.values[0] - match.values[1];
    const double weight = 1 / (1 + std::pow(residual / limit, 2));
    const Eigen::Vector3f mean = (match.slopes[0] + match.slopes[1]) / 2,
                          half = (match.slopes[0] - match.slopes[1]) / 2;
    row.clear();
    for (const int side : { 0, 1 })
    {
      for (const auto & [unknown, velocity] : motions[match.slices[side]])
      {
        const Eigen::Vector3f motion = (side == 0 ? -1 : 1) * (velocity * match.placeMm.homogeneous());
        row.emplace_back(unknown, mean.dot(motion), half.dot(motion));
      }
    }
    auto * blockGradient =
      few > 0 ? &equations.blockGradients.try_emplace(probes[i].block, Eigen::VectorXd::Zero(few)).first->second
              : nullptr;
    for (const auto & [a, slopeA, speckleA] : row)
    {
      equations.gradient[a] += weight * residual * slopeA;
      for (const auto & [b, slopeB, speckleB] : row)
      {
        equations.curvature(b, a) += weight * slopeA * slopeB;
        if (blockGradient)
        {
          equations.speckleCurvature(b, a) += weight * speckleA * speckleB;
        }
      }
      if (blockGradient)
      {
        (*blockGradient)[a] += weight * residual * slopeA;
      }
    }
    blockPulls.try_emplace(probes[i].block, Vector3::Zero()).first->second += weight * residual * mean.cast<double>();
    equations.slopeSquares += weight * mean.squaredNorm();
    ++equations.matches;
  }
  // Even images that agree exactly are interpolated, and so leave the prior a say.
  constexpr double leastVariance = 0.05;
  double pullSquares = 0;
  std::ranges::for_each(blockPulls, [&](const auto & entry) { pullSquares += entry.second.squaredNorm(); });
  equations.variance = std::max(pullSquares / equations.slopeSquares, leastVariance);
  return equations;
}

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
  constexpr int mostSteps = 8;
  constexpr std::size_t fewestMatches = 100;
  constexpr double settledSigmas = 0.05, longestStepSigmas = 2; // slopes hold for about one
  constexpr double leastSharedInStep = 0.3;
  for (int step = 0; step < mostSteps; ++step)
  {
    const auto equations = EquationsOf(comparison, model, unknowns, isChosen);
    if (equations.matches < fewestMatches)
    {
      break;
    }
    const Eigen::VectorXd pull = equations.gradient + equations.variance * model.prior * unknowns;
    const Eigen::VectorXd change =
      unknowns.size() <= fewUnknowns
        ? (InverseOfSharedCurvature(equations, model, leastSharedInStep) * pull).eval()
        : (equations.curvature + equations.variance * model.prior).llt().solve(pull).eval();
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
  constexpr double leastShared = 0.01;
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
  const Eigen::VectorXd certain =
    directions.eigenvectors() * (directions.eigenvalues().array() > openLever * openLever).select(0.0, parts).matrix();
  // In real tissue the slopes can call a direction open that the images do decide, over some millimetres.
  const auto & probes = comparison.Probes();
  const auto gain = CompareMatches(probes, comparison.Match(model.With(certain), probes),
                                   comparison.Match(model.With(unknowns), probes), std::not_fn(&PassProbe::IsLeftOut));
  return gain.isBetter ? unknowns : certain;
}

Eigen::VectorXd BestStart(const PassComparison & comparison, const PoseModel & model,
                          const std::vector<Eigen::VectorXd> & starts, const ProbeChoice & isChosen)
{
  constexpr std::size_t mostProbes = 1200;
  constexpr double clearLead = 0.1;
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
