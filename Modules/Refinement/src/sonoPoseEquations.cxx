#include "sonoPoseEquations.h"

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

/** A wall or a vein may show in one pass only, so residuals get Cauchy's weights. This is the one that counts half. */
double CauchyLimitOf(std::span<const PassMatch> matches)
{
  constexpr double deviations = 2.4;  // gives 95 % efficiency for normal errors (Holland and Welsch, 1977)
  constexpr double leastSpread = 0.1; // of values whose mean square is 1; noiseless images would have none
  constexpr std::size_t stride = 4;   // a sample is enough for a median
  std::vector<double> residuals;
  for (std::size_t i = 0; i < matches.size(); i += stride)
  {
    if (matches[i].isFound)
    {
      residuals.push_back(matches[i].values[0] - matches[i].values[1]);
    }
  }
  return deviations * std::max(RobustSpread(residuals), leastSpread);
}
} // namespace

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

  const double limit = CauchyLimitOf(matches);

  std::map<std::uint64_t, Vector3> blockPulls;
  std::vector<std::tuple<Eigen::Index, double, double>> row; // each unknown, with the residual's slope and its speckle
  for (std::size_t i = 0; i < matches.size(); ++i)
  {
    const PassMatch & match = matches[i];
    if (!match.isFound || !isChosen(probes[i]))
    {
      continue;
    }
    const double residual = match.values[0] - match.values[1];
    const double weight = 1 / (1 + std::pow(residual / limit, 2));
    const Eigen::Vector3f mean = (match.slopes[0] + match.slopes[1]) / 2;
    const Eigen::Vector3f half = (match.slopes[0] - match.slopes[1]) / 2;
    row.clear();
    for (const int side : { 0, 1 })
    {
      for (const auto & [unknown, velocity] : motions[match.slices[side]])
      {
        const Eigen::Vector3f motion = (side == 0 ? -1 : 1) * (velocity * match.placeMm.homogeneous());
        row.emplace_back(unknown, mean.dot(motion), half.dot(motion));
      }
    }
    Eigen::VectorXd * blockGradient = nullptr;
    if (few > 0)
    {
      blockGradient = &equations.blockGradients.try_emplace(probes[i].block, Eigen::VectorXd::Zero(few)).first->second;
    }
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
    Vector3 & blockPull = blockPulls.try_emplace(probes[i].block, Vector3::Zero()).first->second;
    blockPull += weight * residual * mean.cast<double>();
    equations.slopeSquares += weight * mean.squaredNorm();
    ++equations.matches;
  }
  // Even images that agree exactly have errors of interpolation. Without this floor the prior would count for nothing.
  constexpr double leastVariance = 0.05;
  double pullSquares = 0;
  std::ranges::for_each(blockPulls, [&](const auto & entry) { pullSquares += entry.second.squaredNorm(); });
  equations.variance = std::max(pullSquares / equations.slopeSquares, leastVariance);
  return equations;
}
} // namespace sono
