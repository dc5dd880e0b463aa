#include "sonoElevation.h"

namespace sono
{
namespace
{
/** Least squares for the share by which some patches would stretch the distances that the planes give them. */
class Stretch
{
public:
  /** `response` is how the patch's correlation changes with that share. */
  void Add(double response, double error, double weight)
  {
    m_Wanted += weight * response * error;
    m_Weight += weight * response * response;
  }
  double Share() const { return m_Wanted / (m_Weight + againstZero); }
  double Weight() const { return m_Weight; }

private:
  double m_Wanted = 0;
  double m_Weight = 0;
};

/** The root of the covariance of neighbouring patches. They share their tissue but not their speckle, so chance drops
 * out. */
double UnevennessOf(const std::vector<Stretch> & patches, const PatchGrid & grid)
{
  double products = 0, weights = 0;
  const auto add = [&](const Stretch & a, const Stretch & b)
  {
    const double weight = std::sqrt(a.Weight() * b.Weight());
    products += weight * a.Share() * b.Share();
    weights += weight;
  };
  const int columns = grid.count.x();
  for (int patch = 0; patch < grid.Patches(); ++patch)
  {
    if (patch % columns > 0)
    {
      add(patches[patch], patches[patch - 1]);
    }
    if (patch >= columns)
    {
      add(patches[patch], patches[patch - columns]);
    }
  }
  return std::sqrt(std::max(0.0, products) / (weights + againstZero));
}
} // namespace

double ElevationErrors::Uncertainty() const
{
  const double disagreement = Eigen::Vector4d(unevenness, bend, adaptation, guessed).norm();
  return std::hypot(scatter, tilt, errorPerDisagreement * disagreement);
}

ElevationErrors ElevationFit::Errors() const
{
  // Apertures differ: the unit is 2.8 to 3.4 degrees over the simulator's depths, and would be 2 for a convex probe.
  constexpr double tiltUnitFactor = 1.3;
  // Near pairs lie above this share of the curve, which about halves what the pairs tell of the distance.
  constexpr double nearShare = 0.55;

  std::vector<Stretch> byPatch(m_Rows.size());
  Stretch near, far;
  double misfit = 0, samples = 0, tiltMm = 0, structureMm = 0, lostSteps = 0;
  for (std::size_t pair = 0; pair < m_All.pairs.size(); ++pair)
  {
    const FramePair & frames = m_All.pairs[pair];
    const Vector3 difference = DifferenceOf(m_Planes, frames);
    const Vector3 leverage = DifferenceOf(m_CovarianceWithExtent, frames);
    lostSteps += frames.IsLostStep() ? 1 : 0;
    for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
    {
      if (!Counts(pair, patch))
      {
        continue;
      }
      const auto [distanceMm, expected, error, weight] = ResidualOf(pair, patch, difference, outlierCorrelation);
      misfit += weight * error * error;
      samples += frames.patches[patch].weight;

      const double response = expected.slopePerMm * distanceMm;
      byPatch[patch].Add(response, error, weight);
      (expected.share > nearShare ? near : far).Add(response, error, weight);

      // How far the extent would move if this correlation were higher by 1.
      const double influenceMm = weight * expected.slopePerMm * m_Rows[patch].dot(leverage);
      const PatchCurve & curve = CurveOf(pair, patch);
      const auto withOtherUnit = curve.At(distanceMm, difference.z(), PatchCurve::usualTiltUnit / tiltUnitFactor);
      tiltMm += influenceMm * (expected.correlation - withOtherUnit.correlation);
      structureMm -= influenceMm * curve.Floor() * (1 - expected.share);
    }
  }

  const double extentMm = ExtentMm() + againstZero;
  // The covariance is greatest and least at the two frames that span the extent, and its difference is the variance.
  const double extentVariance = m_CovarianceWithExtent.col(0).maxCoeff() - m_CovarianceWithExtent.col(0).minCoeff();
  // Pairs within one beam width share their speckle, and count as one.
  const double pairsInBeam = std::max(1.0, static_cast<double>(m_All.pairs.size()) * m_BeamMm / extentMm);
  const double scatterMm = std::sqrt(misfit / (samples + againstZero) * extentVariance * pairsInBeam);
  return { .scatter = scatterMm / extentMm,
           .tilt = std::abs(tiltMm) / extentMm,
           .unevenness = UnevennessOf(byPatch, m_All.grid),
           .bend = near.Share() - far.Share(),
           .adaptation = ExtentAsPureSpeckleMm() / extentMm - 1,
           .guessed = lostSteps * m_BeamMm / extentMm,
           .structure = structureMm / extentMm };
}
} // namespace sono
