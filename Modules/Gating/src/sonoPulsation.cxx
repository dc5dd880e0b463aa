#include "sonoPulsation.h"
#include "sonoError.h"
#include "sonoLumenSizes.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

#include <variant>

namespace sono
{
namespace
{
/** The lumen's size is resampled at this rate, which is above a scanner's usual ones. */
constexpr double pulseRateHz = 100;

struct Rhythm
{
  double regularity = 0;
  Eigen::Index period = 0;
};

Rhythm RhythmOf(const Signal & signal)
{
  // In samples. They cover heart rates from 34 to 180 a minute.
  constexpr Eigen::Index longestPeriod = 175;
  constexpr Eigen::Index shortestPeriod = 33;
  constexpr Eigen::Index peakReach = 15; // under half of the shortest period
  Signal correlations(std::min(longestPeriod, signal.size() / 2));
  for (Eigen::Index lag = 0; lag < correlations.size(); ++lag)
  {
    const auto early = signal.head(signal.size() - lag).matrix();
    const auto late = signal.tail(signal.size() - lag).matrix();
    correlations[lag] = early.dot(late) / (early.norm() * late.norm() + 1e-18);
  }
  Rhythm best;
  // Twice the period fits about as well, so a longer one must be clearly better.
  constexpr double clearlyBetter = 1.25;
  for (const auto lag : PeaksOf(correlations, peakReach))
  {
    if (lag >= shortestPeriod && correlations[lag] > clearlyBetter * best.regularity)
    {
      best = { correlations[lag], lag };
    }
  }
  return best;
}

/** How fast the lumen widens, in the band of the pulse and in units of its local RMS. */
Signal WideningRateOf(const Signal & sizes)
{
  // Standard deviations. The band keeps the systolic upstroke of about 0.1 s, and drops what is slower than a beat.
  constexpr double noiseS = 0.04;
  constexpr double trendS = 0.3;
  constexpr double levellingS = 0.7; // spans a few beats
  Signal rate = Signal::Zero(sizes.size());
  rate.segment(1, sizes.size() - 2) = sizes.tail(sizes.size() - 2) - sizes.head(sizes.size() - 2);
  rate = Smooth(rate, noiseS * pulseRateHz) - Smooth(rate, trendS * pulseRateHz);
  // Evens out the stretches in which the anatomy changes fast.
  return rate / (Smooth(rate.square(), levellingS * pulseRateHz).sqrt() + 1e-9);
}

/** Noise has about 7 independent samples a second, so its correlation at one lag is 0.38 over the root of the duration.
 *  The best of many lags is taken, so four times that is asked for. */
double NeededRegularity(double durationS)
{
  constexpr double ofOneSecond = 1.5;
  constexpr double least = 0.3; // in a long sweep, a weak rhythm need not be a pulse
  constexpr double most = 0.75; // a real pulse is not perfectly regular
  return std::clamp(ofOneSecond / std::sqrt(durationS), least, most);
}

/** Or why there is none. */
std::variant<Pulsation, std::string> PulsationOf(const Sweep & sweep, const Progress & progress)
{
  sweep.RequirePictures();
  std::vector<std::size_t> frames;
  std::vector<double> timesS;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    const Frame & frame = sweep.frames[index];
    if ((frame.IsUsable() || frame.status == FrameStatus::NoPose) && frame.timeS &&
        (timesS.empty() || *frame.timeS > timesS.back()))
    {
      frames.push_back(index);
      timesS.push_back(*frame.timeS);
    }
  }
  const double durationS = timesS.empty() ? 0 : timesS.back() - timesS.front();
  constexpr double leastDurationS = 3; // about three beats
  constexpr double leastRateHz = 8;    // about one frame in each upstroke
  if (durationS < leastDurationS || static_cast<double>(frames.size()) < leastRateHz * durationS)
  {
    return fmt::format(
      "{} has {} timed frames over {:.1f} s. Its pulsation shows only in {:g} s or more, at {:g} frames a "
      "second or more.",
      sweep.name, frames.size(), durationS, leastDurationS, leastRateHz);
  }

  Rhythm best;
  Signal clearest;
  for (const auto & areas : LumenSizesOf(sweep, frames, progress))
  {
    const Signal even =
      Signal::NullaryExpr(static_cast<Eigen::Index>(durationS * pulseRateHz), [&](Eigen::Index i)
                          { return ValueAt(timesS, areas, timesS[0] + static_cast<double>(i) / pulseRateHz); });
    const Signal widening = WideningRateOf(even);
    if (const auto rhythm = RhythmOf(widening); rhythm.regularity > best.regularity)
    {
      best = rhythm;
      clearest = widening;
    }
  }
  const double needed = NeededRegularity(durationS);
  if (best.regularity < needed)
  {
    return fmt::format(
      "{} shows no regular pulsation: its regularity is {:.2f}, and {:.2f} is needed. Crop to the artery, or "
      "record an ECG.",
      sweep.name, best.regularity, needed);
  }
  Pulsation pulsation{ {}, best.regularity, static_cast<double>(best.period) / pulseRateHz };
  const Eigen::Index leastApart = best.period * 3 / 5; // passes over the dicrotic wave
  constexpr double leastPeak = 0.8;                    // times the RMS; that of a sine is 1.4
  for (const auto peak : PeaksOf(clearest, leastApart))
  {
    if (clearest[peak] > leastPeak)
    {
      pulsation.beatsS.push_back(timesS[0] + RefinePeak(clearest, peak) / pulseRateHz);
    }
  }
  return pulsation;
}
} // namespace

Pulsation FindPulsation(const Sweep & sweep, const Progress & progress)
{
  const auto found = PulsationOf(sweep, progress);
  if (const auto * why = std::get_if<std::string>(&found))
  {
    throw Error("{}", *why);
  }
  return std::get<Pulsation>(found);
}

std::optional<Pulsation> SeekPulsation(const Sweep & sweep, const Progress & progress)
{
  const auto found = PulsationOf(sweep, progress);
  return std::holds_alternative<Pulsation>(found) ? std::optional(std::get<Pulsation>(found)) : std::nullopt;
}
} // namespace sono
