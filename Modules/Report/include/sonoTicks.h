#pragma once

#include <cmath>
#include <vector>

namespace sono
{
/** The least of 1, 2 and 5 times a power of ten that is not below the value. */
inline double RoundStep(double least)
{
  const double power = std::pow(10, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/** A few round numbers. */
inline std::vector<double> TicksBetween(double low, double high)
{
  const double step = RoundStep((high - low) / 7);
  std::vector<double> ticks;
  for (int i = 0; i < 10 && (std::ceil(low / step) + i) * step <= high; ++i)
  {
    ticks.push_back((std::ceil(low / step) + i) * step);
  }
  return ticks;
}
} // namespace sono
