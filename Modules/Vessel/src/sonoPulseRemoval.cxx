#include "sonoPulseRemoval.h"
#include "sonoLeastSquares.h"
#include "sonoSignal.h"
#include "sonoSmoothingSpline.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
// Heart rates of 40 to 150 a minute take in nearly every patient at rest.
constexpr double slowestBeatHz = 40.0 / 60, fastestBeatHz = 150.0 / 60;
// Enough for the quick rise and slow fall of a pulse.
constexpr int pulseHarmonics = 3;

/** The arteries' radii against time, apart from their slow changes, which are anatomy. */
class RadiusSeries
{
public:
  RadiusSeries(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries)
  {
    constexpr double shortestS = 1;  // about one beat
    constexpr double fewestPerS = 8; // over three frames in the fastest beat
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
      // A smoothing spline is a low-pass filter. It halves a wave of angular frequency w if its stiffness is the
      // samples' density over w to the fourth.
      constexpr double slowHz = 0.45; // that cut-off, well below the slowest beat
      constexpr double knotS = 0.1;   // far shorter than the waves that pass
      const double stiffness = perS / std::pow(2 * std::numbers::pi * slowHz, 4);
      auto spline = std::make_unique<SmoothingSpline>(ownS.front(), ownS.back(), knotS, ownS,
                                                      Eigen::VectorXd::Ones(std::ssize(ownS)), stiffness);
      m_Slow.push_back({ std::ssize(times), std::ssize(ownS), std::move(spline) });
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
    constexpr double mostDeviations = 3;
    const double limitMm = mostDeviations * RobustSpread(ListOfValues(fastMm));
    fastMm = fastMm.min(limitMm).max(-limitMm);
  }

  /** Each column less its slow part. */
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
  constexpr double tinyMm2 = 1e-12; // for radii that do not change at all
  return { amplitudesMm, (waves * amplitudesMm).squaredNorm() / (series.fastMm.square().sum() + tinyMm2) };
}

/** The heart rate, and the beat's phase at each slice, by complex demodulation. A heart keeps time for a few beats
 * only, so the power of each rate is measured in a sliding window. */
std::pair<double, Signal> FollowBeat(const RadiusSeries & series)
{
  constexpr double steadyS = 1.5; // the standard deviation of that Gaussian window
  constexpr double stepHz = 0.02; // between the rates that are tried; much finer than the window resolves
  constexpr double knotS = 0.5;   // between the samples of the demodulated signal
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
  std::pair<double, double> best(-1, 0); // the power and the rate
  for (int step = 0; slowestBeatHz + step * stepHz <= fastestBeatHz; ++step)
  {
    const double triedHz = slowestBeatHz + step * stepHz;
    const auto [real, imaginary] = demodulated(triedHz);
    best = std::max(best, { real.square().sum() + imaginary.square().sum(), triedHz });
  }
  const double bestHz = best.second;
  const auto parts = demodulated(bestHz);
  const auto phaseAt = [&](double timeS)
  {
    const double knot = (timeS - firstS) / knotS;
    const double steadyPhase = 2 * std::numbers::pi * bestHz * (timeS - firstS);
    return steadyPhase + std::atan2(ValueAt(parts[1], knot), ValueAt(parts[0], knot));
  };
  return { bestHz, series.timesS.unaryExpr(phaseAt) };
}
} // namespace

std::optional<VesselPulse> TakeOutPulse(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries)
{
  // In simulated sweeps without a pulse, speckle alone stayed below both of these.
  constexpr double leastExplained = 0.45, leastDistensionMm = 0.08;
  constexpr double fewestBeats = 3; // fewer cannot be told from the vessel's shape
  const RadiusSeries series(sweep, arteries);
  if (series.slices.empty())
  {
    return std::nullopt;
  }
  const auto [rateHz, phases] = FollowBeat(series);
  const auto [amplitudesMm, explained] = FitBeat(series, phases);
  constexpr int cycleSamples = 100;
  const Signal cycleMm = HarmonicsAt(Signal::LinSpaced(cycleSamples, 0, 2 * std::numbers::pi)) * amplitudesMm;
  // Diastole is flat, and the fitted wave ripples about it, so its minimum would be too low.
  constexpr double diastoleQuantile = 0.15;
  const double diastoleMm = Quantile(ListOfValues(cycleMm), diastoleQuantile);
  const VesselPulse pulse{ 60 * rateHz, cycleMm.maxCoeff() - diastoleMm };
  const double beats = rateHz * (series.timesS.maxCoeff() - series.timesS.minCoeff());
  if (beats < fewestBeats || explained < leastExplained || pulse.distensionMm < leastDistensionMm)
  {
    return std::nullopt;
  }
  const Signal widenedMm = (HarmonicsAt(phases) * amplitudesMm).array() - diastoleMm;
  for (Eigen::Index i = 0; i < widenedMm.size(); ++i)
  {
    VesselSlice & slice = *series.slices[i];
    const Vector2 centre = CentroidOf(slice.wall.empty() ? slice.lumen : slice.wall);
    constexpr double leastShare = 0.5; // keeps a tiny contour from turning inside out
    const double share = std::max(leastShare, 1 - widenedMm[i] / series.radiiMm[i]);
    for (Polygon * curve : { &slice.wall, &slice.lumen })
    {
      std::ranges::for_each(*curve, [&](Vector2 & point) { point = centre + share * (point - centre); });
    }
  }
  return pulse;
}
} // namespace sono
