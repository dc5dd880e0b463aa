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
constexpr double pulseRateHz = 100;

struct Rhythm
{
  double regularity = 0;
  Eigen::Index period = 0;
};

Rhythm RhythmOf(const Signal & signal)
{
  Signal correlations(std::min<Eigen::Index>(175, signal.size() / 2));
  for (Eigen::Index lag = 0; lag < correlations.size(); ++lag)
  {
    const auto early = signal.head(signal.size() - lag).matrix();
    const auto late = signal.tail(signal.size() - lag).matrix();
    correlations[lag] = early.dot(late) / (early.norm() * late.norm() + 1e-18);
  }
  Rhythm best;
  // Twice the period fits about as well.
  for (const auto lag : PeaksOf(correlations, 15))
  {
    if (lag >= 33 && correlations[lag] > 1.25 * best.regularity)
    {
      best = { correlations[lag], lag };
    }
  }
  return best;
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
  if (durationS < 3 || static_cast<double>(frames.size()) < 8 * durationS)
  {
    return fmt::format(
      "{} has {} timed frames over {:.1f} s. Its pulsation shows only in 3 s or more, at 8 frames a second or more.",
      sweep.name, frames.size(), durationS);
  }

  Rhythm best;
  Signal clearest;
  for (const auto & areas : LumenSizesOf(sweep, frames, progress))
  {
    const Signal even =
      Signal::NullaryExpr(static_cast<Eigen::Index>(durationS * pulseRateHz), [&](Eigen::Index i)
                          { return ValueAt(timesS, areas, timesS[0] + static_cast<double>(i) / pulseRateHz); });
    Signal widening = Signal::Zero(even.size());
    widening.segment(1, even.size() - 2) = even.tail(even.size() - 2) - even.head(even.size() - 2);
    widening = Smooth(widening, 0.04 * pulseRateHz) - Smooth(widening, 0.3 * pulseRateHz);
    // Evens out the stretches in which the anatomy changes fast.
    widening /= Smooth(widening.square(), 0.7 * pulseRateHz).sqrt() + 1e-9;
    if (const auto rhythm = RhythmOf(widening); rhythm.regularity > best.regularity)
    {
      best = rhythm;
      clearest = widening;
    }
  }
  // Noise has about 7 independent samples a second, and the best of many lags is taken.
  if (const double needed = std::clamp(1.5 / std::sqrt(durationS), 0.3, 0.75); best.regularity < needed)
  {
    return fmt::format(
      "{} shows no regular pulsation: its regularity is {:.2f}, and {:.2f} is needed. Crop to the artery, or "
      "record an ECG.",
      sweep.name, best.regularity, needed);
  }
  Pulsation pulsation{ {}, best.regularity, static_cast<double>(best.period) / pulseRateHz };
  for (const auto peak : PeaksOf(clearest, best.period * 3 / 5))
  {
    if (clearest[peak] > 0.8)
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
  return found.index() == 0 ? std::get<Pulsation>(found) : throw Error("{}", std::get<std::string>(found));
}

std::optional<Pulsation> SeekPulsation(const Sweep & sweep, const Progress & progress)
{
  const auto found = PulsationOf(sweep, progress);
  return found.index() == 0 ? std::optional(std::get<Pulsation>(found)) : std::nullopt;
}
} // namespace sono
