#include "sonoPulseRemoval.h"
#include "sonoLeastSquares.h"
#include "sonoSignal.h"
#include "sonoSmoothingSpline.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr double slowestBeatHz = 40.0 / 60, fastestBeatHz = 150.0 / 60;
constexpr int pulseHarmonics = 3;

/** The arteries' radii against time, apart from their slow changes, which are anatomy. */
class RadiusSeries
{
public:
  RadiusSeries(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries)
  {
    constexpr double shortestS = 1, fewestPerS = 8;
    std::vector<double> times, radii;
    for (auto & own : arteries)
    {
      std::vector<double> ownS(own.size());
      std::ranges::transform(own, ownS.begin(),
                             [&](const VesselSlice & slice) { return sweep.frames[slice.frame].timeS.value_or(NAN); });
      const double spanS = ownS.empty() ? 0 : ownS.back() - ownS.front();
      const bool ascend = std::ranges::adjacent_find(ownS, [](double a, double b) { return !(a <= b); }) == ownS.end();
      const double perS = static_cast<double>(ownS.size()) / spanS;
      if (!ascend || !(spanS >= shortestS && perS >= fewestPerS))
      {
        continue;
      }
      // A spline passes half of a wave whose angular frequency, to the fourth, is the samples' density over its
      // stiffness.
      constexpr double slowHz = 0.45, knotS = 0.1;
      m_Slow.push_back({ std::ssize(times), std::ssize(ownS),
                         std::make_unique<SmoothingSpline>(ownS.front(), ownS.back(), knotS, ownS,
                                                           Eigen::VectorXd::Ones(std::ssize(ownS)),
                                                           perS / std::pow(2 * std::numbers::pi * slowHz, 4)) });
      times.insert(times.end(), ownS.begin(), ownS.end());
      for (VesselSlice & slice : own)
      {
        slices.push_back(&slice);
        radii.push_back(DiameterOf(slice.wall.empty() ? slice.lumen : slice.wall) / 2);
      }
    }
    timesS = SignalOf(times);
    radiiMm = SignalOf(radii);
    fastMm = Fast(radiiMm.matrix());
    // A wrong contour must not pass for a beat.
    const double limitMm = 3 * RobustSpread(ListOfValues(fastMm));
    fastMm = fastMm.min(limitMm).max(-limitMm);
  }

  Eigen::MatrixXd Fast(Eigen::MatrixXd columns) const
  {
    for (const auto & [first, count, spline] : m_Slow)
    {
      columns.middleRows(first, count) -= spline->AtPlaces(spline->Fit(columns.middleRows(first, count)));
    }
    return columns;
  }

  std::vector<VesselSlice *> slices;
  Signal timesS, radiiMm, fastMm;

private:
  struct Stretch
  {
    Eigen::Index first, count;
    std::unique_ptr<SmoothingSpline> spline;
  };
  std::vector<Stretch> m_Slow;
};

Eigen::MatrixXd HarmonicsAt(const Signal & phases)
{
  Eigen::MatrixXd waves(phases.size(), 2 * pulseHarmonics);
  for (Eigen::Index harmonic = 0; harmonic < pulseHarmonics; ++harmonic)
  {
    waves.col(2 * harmonic) = (static_cast<double>(harmonic + 1) * phases).cos();
    waves.col(2 * harmonic + 1) = (static_cast<double>(harmonic + 1) * phases).sin();
  }
  return waves;
}

struct BeatFit
{
  Eigen::VectorXd amplitudesMm;
  double explained = 0; // the share of the fast changes' variance
};

BeatFit FitBeat(const RadiusSeries & series, const Signal & phases)
{
  const Eigen::MatrixXd waves = series.Fast(HarmonicsAt(phases));
  const Eigen::VectorXd amplitudesMm = CovarianceOf(waves) * (waves.transpose() * series.fastMm.matrix());
  return { amplitudesMm, (waves * amplitudesMm).squaredNorm() / (series.fastMm.square().sum() + 1e-12) };
}

/** The rate whose wave is strongest in stretches of a few beats, for which a heart keeps time. Also that wave's phases.
 */
std::pair<double, Signal> FollowBeat(const RadiusSeries & series)
{
  constexpr double steadyS = 1.5, stepHz = 0.02, knotS = 0.5;
  const double firstS = series.timesS.minCoeff();
  const auto knots = static_cast<Eigen::Index>((series.timesS.maxCoeff() - firstS) / knotS) + 2;
  const auto demodulated = [&](double rateHz)
  {
    std::array<Signal, 2> parts{ Signal::Zero(knots), Signal::Zero(knots) };
    for (Eigen::Index i = 0; i < series.timesS.size(); ++i)
    {
      const Vector2 turned = series.fastMm[i] * DirectionAt(-rateHz * (series.timesS[i] - firstS));
      const auto knot = std::lround((series.timesS[i] - firstS) / knotS);
      parts[0][knot] += turned.x();
      parts[1][knot] += turned.y();
    }
    return std::array{ Smooth(parts[0], steadyS / knotS), Smooth(parts[1], steadyS / knotS) };
  };
  std::pair<double, double> best(-1, 0);
  for (int step = 0; slowestBeatHz + step * stepHz <= fastestBeatHz; ++step)
  {
    const auto [real, imaginary] = demodulated(slowestBeatHz + step * stepHz);
    best = std::max(best, { real.square().sum() + imaginary.square().sum(), slowestBeatHz + step * stepHz });
  }
  const auto parts = demodulated(best.second);
  return { best.second, series.timesS.unaryExpr(
                          [&](double timeS)
                          {
                            const double knot = (timeS - firstS) / knotS;
                            return 2 * std::numbers::pi * best.second * (timeS - firstS) +
                                   std::atan2(ValueAt(parts[1], knot), ValueAt(parts[0], knot));
                          }) };
}
} // namespace

std::optional<VesselPulse> TakeOutPulse(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries)
{
  // In simulated sweeps without a pulse, speckle alone stayed below both of these.
  constexpr double leastExplained = 0.45, leastDistensionMm = 0.08;
  constexpr double fewestBeats = 3;
  const RadiusSeries series(sweep, arteries);
  if (series.slices.empty())
  {
    return std::nullopt;
  }
  const auto [rateHz, phases] = FollowBeat(series);
  const auto [amplitudesMm, explained] = FitBeat(series, phases);
  const Signal cycleMm = HarmonicsAt(Signal::LinSpaced(100, 0, 2 * std::numbers::pi)) * amplitudesMm;
  // Diastole is flat, and the fitted wave ripples about it.
  const double diastoleMm = Quantile(ListOfValues(cycleMm), 0.15);
  const VesselPulse pulse{ 60 * rateHz, cycleMm.maxCoeff() - diastoleMm };
  if (rateHz * (series.timesS.maxCoeff() - series.timesS.minCoeff()) < fewestBeats || explained < leastExplained ||
      pulse.distensionMm < leastDistensionMm)
  {
    return std::nullopt;
  }
  const Signal widenedMm = (HarmonicsAt(phases) * amplitudesMm).array() - diastoleMm;
  for (Eigen::Index i = 0; i < widenedMm.size(); ++i)
  {
    VesselSlice & slice = *series.slices[i];
    const Vector2 centre = CentroidOf(slice.wall.empty() ? slice.lumen : slice.wall);
    const double share = std::max(0.5, 1 - widenedMm[i] / series.radiiMm[i]);
    for (Polygon * curve : { &slice.wall, &slice.lumen })
    {
      std::ranges::for_each(*curve, [&](Vector2 & point) { point = centre + share * (point - centre); });
    }
  }
  return pulse;
}
} // namespace sono
