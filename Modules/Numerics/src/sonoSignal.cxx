#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
Signal Smooth(const Signal & signal, double sigma)
{
  if (sigma < 0.2 || signal.size() == 0)
  {
    return signal;
  }
  const auto reach = static_cast<Eigen::Index>(std::ceil(3.5 * sigma));
  const Signal weights = (-0.5 * (Signal::LinSpaced(2 * reach + 1, -reach, reach) / sigma).square()).exp();
  Signal padded(signal.size() + 2 * reach);
  padded << Signal::Constant(reach, signal[0]), signal, Signal::Constant(reach, signal[signal.size() - 1]);
  Signal smooth(signal.size());
  for (Eigen::Index i = 0; i < signal.size(); ++i)
  {
    smooth[i] = (weights * padded.segment(i, weights.size())).sum();
  }
  return smooth / weights.sum();
}

Signal RunningQuantile(const Signal & signal, Eigen::Index reach, double share)
{
  Signal quantiles(signal.size());
  for (Eigen::Index i = 0; i < signal.size(); ++i)
  {
    quantiles[i] = Quantile({ signal.begin() + std::max<Eigen::Index>(0, i - reach),
                              signal.begin() + std::min(signal.size(), i + reach + 1) },
                            share);
  }
  return quantiles;
}

double ValueAt(const Signal & signal, double position)
{
  position = std::clamp(position, 0.0, static_cast<double>(signal.size() - 1));
  const auto before = static_cast<Eigen::Index>(position);
  return std::lerp(signal[before], signal[std::min(before + 1, signal.size() - 1)],
                   position - static_cast<double>(before));
}

double ValueAt(std::span<const double> places, std::span<const double> values, double place)
{
  const std::size_t after = std::ranges::upper_bound(places, place) - places.begin();
  if (after == 0 || after == places.size())
  {
    return after == 0 ? values.front() : values.back();
  }
  return std::lerp(values[after - 1], values[after], (place - places[after - 1]) / (places[after] - places[after - 1]));
}

std::vector<Eigen::Index> PeaksOf(const Signal & signal, Eigen::Index reach)
{
  std::vector<Eigen::Index> peaks;
  for (Eigen::Index i = 1; i + 1 < signal.size(); ++i)
  {
    if (signal[i] > signal[i - 1] && signal[i] >= signal[i + 1] &&
        std::max_element(signal.begin() + std::max<Eigen::Index>(0, i - reach),
                         signal.begin() + std::min(signal.size(), i + reach + 1)) == signal.begin() + i)
    {
      peaks.push_back(i);
    }
  }
  return peaks;
}

double RefinePeak(const Signal & signal, Eigen::Index peak)
{
  return static_cast<double>(peak) +
         (peak > 0 && peak + 1 < signal.size() ? PeakOffset(signal[peak - 1], signal[peak], signal[peak + 1]) : 0);
}
} // namespace sono
