#include "sonoError.h"
#include "sonoLeastSquares.h"
#include "sonoSensedPoses.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** From an exponential to well beyond a Gaussian. The file's reader has the same limits. */
constexpr double leastExponent = 1, greatestExponent = 3;

/** A curve shows only where correlations on both sides of its steep part were seen. */
constexpr double highCorrelation = 0.6, lowCorrelation = 0.4;

/** The means of the patches that are about equally far apart. */
struct DistanceBin
{
  double distanceMm = 0;
  double correlation = 0;
  double patches = 0;
};

struct DepthSamples
{
  double depthMm = 0;
  std::vector<DistanceBin> bins = {};

  bool ShowsCurve() const
  {
    constexpr std::size_t leastBins = 4; // one more than a depth has unknowns
    return bins.size() >= leastBins &&
           std::ranges::max(bins, {}, &DistanceBin::correlation).correlation > highCorrelation &&
           std::ranges::min(bins, {}, &DistanceBin::correlation).correlation < lowCorrelation;
  }
};

/** Bins are a tenth of their distance wide, and no narrower than that of 0.02 mm. */
int DistanceBinOf(double distanceMm)
{
  constexpr double binsPerFactorE = 10, finestMm = 0.02;
  return static_cast<int>(binsPerFactorE * std::log(distanceMm + finestMm));
}

/** One for each row of patches that shows a curve. */
std::vector<DepthSamples> SamplesByDepth(const FramePairs & all, const Course & planes)
{
  constexpr double leastPatchesInBin = 3;
  const int columns = all.grid.count.x();
  std::vector<DepthSamples> depths;
  for (int first = 0; first < all.grid.Patches(); first += columns)
  {
    std::map<int, DistanceBin> sums;
    for (const FramePair & pair : all.pairs)
    {
      for (int patch = first; patch < first + columns; ++patch)
      {
        const double distanceMm = std::abs(all.HeightRowOf(patch).dot(DifferenceOf(planes, pair)));
        const PatchMatch & match = pair.patches[patch];
        DistanceBin & sum = sums[DistanceBinOf(distanceMm)];
        sum.distanceMm += match.weight * distanceMm;
        sum.correlation += match.weight * match.correlation;
        sum.patches += match.weight;
      }
    }
    DepthSamples depth{ all.DepthMmOf(first) };
    for (const auto & [bin, sum] : sums)
    {
      if (sum.patches >= leastPatchesInBin)
      {
        depth.bins.push_back({ sum.distanceMm / sum.patches, sum.correlation / sum.patches, sum.patches });
      }
    }
    if (depth.ShowsCurve())
    {
      depths.push_back(depth);
    }
  }
  return depths;
}

/** The unknowns are the exponent, and for each depth the logarithm of its width, its top and its floor. */
Eigen::VectorXd MisfitsOfCurves(const std::vector<DepthSamples> & depths, const Eigen::VectorXd & unknowns)
{
  // Beyond so many patches, a bin's mean is better than the curve's form, and weighs no more.
  constexpr double ampleSamples = 100;
  // In units of a full bin's weight. They settle a top or a floor that no pair comes near to.
  constexpr double topPull = 0.05, floorPull = 0.3;

  const double exponent = std::clamp(unknowns[0], leastExponent, greatestExponent);
  std::vector<double> misfits;
  for (std::size_t i = 0; i < depths.size(); ++i)
  {
    const double widthMm = std::exp(unknowns[1 + 3 * i]), top = unknowns[2 + 3 * i], floor = unknowns[3 + 3 * i];
    for (const DistanceBin & bin : depths[i].bins)
    {
      const double expected = floor + (top - floor) * std::exp(-std::pow(bin.distanceMm / widthMm, exponent));
      const double weight = std::sqrt(bin.patches / (bin.patches + ampleSamples));
      misfits.push_back(weight * (expected - bin.correlation));
    }
    misfits.push_back(topPull * (top - 1));
    misfits.push_back(floorPull * floor);
  }
  return SignalOf(misfits).matrix();
}

SpeckleCalibration FitToDepths(const std::vector<DepthSamples> & depths)
{
  Eigen::VectorXd start(1 + 3 * std::ssize(depths));
  start[0] = SpeckleCurves().exponent;
  for (std::size_t i = 0; i < depths.size(); ++i)
  {
    // At one width, the curve is at 1 / e.
    const auto offWidth = [](const DistanceBin & bin) { return std::abs(bin.correlation - 1 / std::numbers::e); };
    constexpr double leastWidthMm = 1e-3;
    const double widthMm = std::ranges::min(depths[i].bins, {}, offWidth).distanceMm + leastWidthMm;
    start.segment<3>(1 + 3 * i) << std::log(widthMm), 1, 0;
  }
  const auto fit = FitLeastSquares([&](const Eigen::VectorXd & x) { return MisfitsOfCurves(depths, x); }, start);

  SpeckleCalibration found;
  found.residual = fit.residuals.norm() / std::sqrt(static_cast<double>(fit.residuals.size()));
  found.curves.exponent = std::clamp(fit.unknowns[0], leastExponent, greatestExponent);
  for (std::size_t i = 0; i < depths.size(); ++i)
  {
    found.curves.depthsMm.push_back(depths[i].depthMm);
    found.curves.widthsMm.push_back(std::exp(fit.unknowns[1 + 3 * i]));
  }
  return found;
}

/** The square of a Gaussian beam's width is a parabola over the depth. Where that fits, it takes out the scatter
 * between depths. */
void SmoothWidths(SpeckleCurves & curves)
{
  constexpr Eigen::Index parabolaTerms = 3, leastDepths = parabolaTerms + 2;
  // A simulated block scatters by about 1 %. Much more is a beam of another form, as with several foci.
  constexpr double greatestScatter = 0.05;

  const Signal depthsMm = SignalOf(curves.depthsMm) - curves.depthsMm[0];
  const Signal widthsMm = SignalOf(curves.widthsMm);
  if (depthsMm.size() < leastDepths)
  {
    return;
  }
  Eigen::MatrixXd terms(depthsMm.size(), parabolaTerms);
  terms << Signal::Ones(depthsMm.size()), depthsMm, depthsMm.square();
  const Eigen::VectorXd parabola = CovarianceOf(terms) * terms.transpose() * widthsMm.square().matrix();
  const Signal smoothMm = (terms * parabola).array().max(0).sqrt();
  const auto freedom = static_cast<double>(depthsMm.size() - parabolaTerms);
  if (std::sqrt((smoothMm / widthsMm - 1).square().sum() / freedom) < greatestScatter)
  {
    curves.widthsMm = ListOfValues(smoothMm);
  }
}

/** A sensor's jitter and latency blur the distances, which flattens the fitted curve. The images need no sensor to
 * tell its form: with the right exponent, two short steps add up to the long one that spans them. */
void MakeStepsAddUp(const FramePairs & all, const Course & known, SpeckleCurves & curves)
{
  // The change of the exponent's logarithm that takes out a bend. It sets only how fast the rounds converge.
  constexpr double changePerBend = -1.5;
  constexpr int rounds = 3;
  for (int round = 0; round < rounds; ++round)
  {
    const double bend = ElevationFit(all, curves, known).Errors().bend;
    curves.exponent = std::clamp(curves.exponent * std::exp(changePerBend * bend), leastExponent, greatestExponent);
  }
}

/** Tracks the calibration's own sweep, and scales the widths until it has its known length. So whatever the tracking
 * does to this tissue cancels, and what it cannot explain shows as the curves' uncertainty. */
void ScaleToKnownMotion(const FramePairs & all, const Course & known, SpeckleCurves & curves)
{
  const ElevationFit tracked(all, curves, known);
  const auto offsetsOf = [](const Course & planes) { return (planes.col(0).array() - planes.col(0).mean()).eval(); };
  const Signal knownMm = offsetsOf(known), trackedMm = offsetsOf(tracked.Planes());
  // The errors are the images', so these are regressed on the known offsets.
  const double trackedPerKnown = (trackedMm * knownMm).sum() / (knownMm.square().sum() + againstZero);
  // The first curves are off by up to a third on real sweeps. Beyond this factor the middle of the image hardly
  // moved, or the poses are not this sweep's.
  constexpr double greatestFactor = 2;
  const double scale = 1 / std::clamp(trackedPerKnown, 1 / greatestFactor, greatestFactor);
  std::ranges::for_each(curves.widthsMm, [&](double & widthMm) { widthMm *= scale; });

  const double unexplained = (scale * trackedMm - knownMm).matrix().norm() / (knownMm.matrix().norm() + againstZero);
  const ElevationErrors errors = tracked.Errors();
  curves.uncertainty = std::min(1.0, std::hypot(errors.Uncertainty(), errorPerDisagreement * unexplained));
  curves.structure = std::clamp(errors.structure, -1.0, 1.0);
}

Course KnownPlanes(const Sweep & sweep, const FramePairs & all, std::optional<double> stepMm)
{
  if (!stepMm)
  {
    // A tenth of a second at 30 Hz, in which a hand changes its speed little.
    constexpr double jitterFrames = 3;
    return PlanesOf(SmoothPoses(SensedPosesOf(sweep, all.frames, all.pixelMm), jitterFrames));
  }
  Course planes = Course::Zero(std::ssize(all.frames), 3);
  for (Eigen::Index i = 0; i < planes.rows(); ++i)
  {
    planes(i, 0) = *stepMm * static_cast<double>(all.frames[i]);
  }
  return planes;
}
} // namespace

SpeckleCalibration FitSpeckleCurves(const Sweep & sweep, const Vector2 & pixelSizeMm, std::optional<double> stepMm,
                                    const Progress & progress)
{
  if (!stepMm)
  {
    sweep.RequirePosedFrames(leastSpeckleFrames);
  }
  const auto all = MatchFrames(sweep, pixelSizeMm, PartOf(progress, 0, matchingShareOfTime));
  const Course known = KnownPlanes(sweep, all, stepMm);
  const auto depths = SamplesByDepth(all, known);
  if (depths.empty())
  {
    throw all.pairs[0].correlation < highCorrelation
      ? Error("{}: neighbouring frames correlate by only {:.2f}, so they are too far apart to show the curves. Use "
              "steps of about 0.05 mm, on speckle.",
              sweep.name, all.pairs[0].correlation)
      : Error("{}: the speckle never decorrelates. Does the probe move out of its plane, by 3 mm or more?", sweep.name);
  }
  SpeckleCalibration found = FitToDepths(depths);
  found.curves.setting = { sweep.mask.bounds.columns, sweep.mask.bounds.rows, pixelSizeMm, all.grainPixels };
  SmoothWidths(found.curves);
  MakeStepsAddUp(all, known, found.curves);
  ScaleToKnownMotion(all, known, found.curves);
  progress(1);
  return found;
}
} // namespace sono
