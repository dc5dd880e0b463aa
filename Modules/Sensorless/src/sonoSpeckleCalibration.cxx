#include "sonoError.h"
#include "sonoLeastSquares.h"
#include "sonoSensedPoses.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Mean correlations over the distance, at one depth. */
struct DepthSamples
{
  double depthMm = 0;
  std::vector<Vector3> bins = {}; // distance, correlation, weight
};

std::vector<DepthSamples> SamplesByDepth(const FramePairs & all, const Course & planes)
{
  std::vector<std::map<int, Vector3>> sums(all.grid.count.y());
  for (const FramePair & pair : all.pairs)
  {
    for (int patch = 0; patch < all.grid.Patches(); ++patch)
    {
      const double distanceMm = std::abs(
        (planes.row(pair.to) - planes.row(pair.from)).dot(Vector3(1, all.PlaceOf(patch).x(), all.PlaceOf(patch).y())));
      const PatchMatch & match = pair.patches[patch];
      sums[patch / all.grid.count.x()]
        .try_emplace(static_cast<int>(10 * std::log(distanceMm + 0.02)), Vector3::Zero())
        .first->second += match.weight * Vector3(distanceMm, match.correlation, 1);
    }
  }
  std::vector<DepthSamples> depths;
  for (int row = 0; row < all.grid.count.y(); ++row)
  {
    DepthSamples depth{ (all.grid.first.y() + (row + 0.5) * all.grid.side) * all.pixelMm.y() };
    for (const auto & [bin, sum] : sums[row])
    {
      if (sum.z() >= 3)
      {
        depth.bins.emplace_back(sum.x() / sum.z(), sum.y() / sum.z(), sum.z());
      }
    }
    const auto between = [&](double low, double high)
    { return std::ranges::any_of(depth.bins, [&](const Vector3 & bin) { return bin.y() > low && bin.y() < high; }); };
    if (depth.bins.size() >= 4 && between(0.6, 2) && between(-1, 0.4))
    {
      depths.push_back(depth);
    }
  }
  return depths;
}

/** A beam's width is about a parabola over the depth. Where that fits, it takes out the scatter between depths. */
double SmoothWidths(SpeckleCurves & curves)
{
  const Signal depthsMm = SignalOf(curves.depthsMm) - curves.depthsMm[0];
  if (depthsMm.size() < 5)
  {
    return 0.03;
  }
  Eigen::MatrixXd terms(depthsMm.size(), 3);
  terms << Signal::Ones(depthsMm.size()), depthsMm, depthsMm.square();
  const Signal smooth = (terms * CovarianceOf(terms) * terms.transpose() * SignalOf(curves.widthsMm).square().matrix())
                          .array()
                          .max(0)
                          .sqrt();
  const double scatter =
    std::sqrt((smooth / SignalOf(curves.widthsMm) - 1).square().sum() / static_cast<double>(smooth.size() - 3));
  curves.widthsMm = scatter < 0.05 ? ListOfValues(smooth) : curves.widthsMm;
  return scatter / std::sqrt(static_cast<double>(smooth.size()));
}
} // namespace

SpeckleCalibration FitSpeckleCurves(const Sweep & sweep, const Vector2 & pixelSizeMm, std::optional<double> stepMm,
                                    const Progress & progress)
{
  if (!stepMm)
  {
    sweep.RequirePosedFrames(5);
  }
  const auto all = MatchFrames(sweep, pixelSizeMm, progress);
  Course planes = stepMm ? Course::Zero(std::ssize(all.frames), 3)
                         : PlanesOf(SmoothPoses(SensedPosesOf(sweep, all.frames, pixelSizeMm), 3));
  for (Eigen::Index i = 0; stepMm && i < planes.rows(); ++i)
  {
    planes(i, 0) = *stepMm * static_cast<double>(all.frames[i]);
  }
  const auto depths = SamplesByDepth(all, planes);
  if (depths.empty())
  {
    throw all.pairs[0].correlation < 0.6
      ? Error("{}: neighbouring frames correlate by only {:.2f}, so they are too far apart to show the curves. Use "
              "steps of about 0.05 mm, on speckle.",
              sweep.name, all.pairs[0].correlation)
      : Error("{}: the speckle never decorrelates. Does the probe move out of its plane, by 3 mm or more?", sweep.name);
  }

  // The exponent, and for each depth its width and what it correlates by at no distance and at a large one.
  Eigen::VectorXd start = Eigen::VectorXd::Zero(1 + 3 * std::ssize(depths));
  start[0] = 1.7;
  for (std::size_t i = 0; i < depths.size(); ++i)
  {
    start.segment<2>(1 + 3 * i) << std::log(
      std::ranges::min(depths[i].bins, {}, [](const Vector3 & bin) { return std::abs(bin.y() - 0.4); }).x() + 1e-3),
      1;
  }
  const auto fit = FitLeastSquares(
    [&](const Eigen::VectorXd & x)
    {
      std::vector<double> errors;
      for (std::size_t i = 0; i < depths.size(); ++i)
      {
        const auto [logWidth, top, floor] = std::tuple(x[1 + 3 * i], x[2 + 3 * i], x[3 + 3 * i]);
        for (const Vector3 & bin : depths[i].bins)
        {
          errors.push_back(
            std::sqrt(bin.z() / (bin.z() + 100)) *
            (floor + (top - floor) * std::exp(-std::pow(bin.x() / std::exp(logWidth), std::clamp(x[0], 1.0, 3.0))) -
             bin.y()));
        }
        errors.push_back(0.05 * (top - 1));
        errors.push_back(0.3 * floor);
      }
      return SignalOf(errors).matrix().eval();
    },
    start);
  SpeckleCalibration found{ { {},
                              {},
                              std::clamp(fit.unknowns[0], 1.0, 3.0),
                              0,
                              { { sweep.mask.bounds.columns, sweep.mask.bounds.rows, pixelSizeMm, all.grainPixels } } },
                            fit.residuals.norm() / std::sqrt(static_cast<double>(fit.residuals.size())) };
  for (std::size_t i = 0; i < depths.size(); ++i)
  {
    found.curves.depthsMm.push_back(depths[i].depthMm);
    found.curves.widthsMm.push_back(std::exp(fit.unknowns[1 + 3 * i]));
  }
  found.curves.uncertainty = SmoothWidths(found.curves);
  return found;
}
} // namespace sono
