#include "sonoPulsation.h"
#include "sonoError.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr double pulseRateHz = 100;
constexpr std::array darkShares{ 0.04, 0.08, 0.15, 0.25, 0.4 };

std::vector<double> SmoothGreysOf(const Plane & picture, const PixelMask & mask)
{
  const int factor = std::max(1, std::min(mask.bounds.columns, mask.bounds.rows) / 80);
  std::vector<double> greys;
  std::ranges::copy_if(BlurKnown(Shrink(WithinMask(picture, mask), factor), 1, 1).values, std::back_inserter(greys),
                       [](float grey) { return std::isfinite(grey); });
  return greys;
}

/** For each of some greys, and each frame, the share of the image that is darker. */
std::vector<std::vector<double>> DarkAreasOf(const Sweep & sweep, const std::vector<std::size_t> & frames,
                                             const Progress & progress)
{
  std::vector<double> pooled;
  for (const std::size_t index : SomeOf(frames, 9))
  {
    std::ranges::copy(SmoothGreysOf(sweep.pixels->ReadGrey(index), sweep.mask), std::back_inserter(pooled));
  }
  const double black = Quantile(pooled, 0.005);
  const double range = Quantile(pooled, 0.7) - black + 1e-9;
  std::vector areas(darkShares.size(), std::vector<double>(frames.size()));
  ForEachPicture(
    sweep, frames,
    [&](std::size_t index, const Plane & picture)
    {
      const Signal greys = (SignalOf(SmoothGreysOf(picture, sweep.mask)) - black) / range;
      for (std::size_t level = 0; level < darkShares.size(); ++level)
      {
        areas[level][std::ranges::lower_bound(frames, index) - frames.begin()] =
          greys.size() == 0 ? 0 : (0.5 + 5 * (2 * darkShares[level] - greys)).max(0).min(1).mean();
      }
    },
    progress);
  return areas;
}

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
} // namespace

Pulsation FindPulsation(const Sweep & sweep, const Progress & progress)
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
    throw Error(
      "{} has {} timed frames over {:.1f} s. Its pulsation shows only in 3 s or more, at 8 frames a second or more.",
      sweep.name, frames.size(), durationS);
  }

  Rhythm best;
  Signal clearest;
  for (const auto & areas : DarkAreasOf(sweep, frames, progress))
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
    throw Error("{} shows no regular pulsation: its regularity is {:.2f}, and {:.2f} is needed. Crop to the artery, or "
                "record an ECG.",
                sweep.name, best.regularity, needed);
  }
  Pulsation pulsation{ {}, best.regularity };
  for (const auto peak : PeaksOf(clearest, best.period * 3 / 5))
  {
    if (clearest[peak] > 0.8)
    {
      pulsation.beatsS.push_back(timesS[0] + RefinePeak(clearest, peak) / pulseRateHz);
    }
  }
  return pulsation;
}
} // namespace sono
