#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

namespace sono
{
/** Values at even steps. */
using Signal = Eigen::ArrayXd;

/** Gaussian smoothing by a standard deviation in samples. The ends' values go on outside. */
Signal Smooth(const Signal & signal, double sigma);

/** The quantile of the values within `reach` samples of each. */
Signal RunningQuantile(const Signal & signal, Eigen::Index reach, double share);

/** Linear between samples, and the ends' values beyond them. */
double ValueAt(const Signal & signal, double position);
/** The same for values at ascending places. */
double ValueAt(std::span<const double> places, std::span<const double> values, double place);

/** The samples that are higher than all others within `reach`. Of equal ones, the first counts. */
std::vector<Eigen::Index> PeaksOf(const Signal & signal, Eigen::Index reach);
/** A peak's position between the samples. */
double RefinePeak(const Signal & signal, Eigen::Index peak);

inline Signal SignalOf(std::span<const double> values)
{
  return Signal::Map(values.data(), std::ssize(values));
}
inline std::vector<double> ListOfValues(const Signal & signal)
{
  return { signal.begin(), signal.end() };
}
} // namespace sono
