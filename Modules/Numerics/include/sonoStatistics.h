#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

namespace sono
{
/** The value below which `share` of the values lie, interpolated between ranks; 0 if there are none. */
double Quantile(std::vector<double> values, double share);
double Median(std::vector<double> values);

/** The standard deviation that the median distance from 0 stands for, if the errors are normal. */
double RobustSpread(std::vector<double> errors);
/** Tukey's weight of an error: 1 at 0, and 0 from the limit on. */
inline double Biweight(double error, double limit)
{
  return std::abs(error) < limit ? std::pow(1 - std::pow(error / limit, 2), 2) : 0;
}
/** Where between -0.5 and 0.5 the parabola through three even samples has its top. */
inline double PeakOffset(double before, double at, double after)
{
  const double bend = before - 2 * at + after;
  return bend < 0 ? std::clamp((before - after) / (2 * bend), -0.5, 0.5) : 0;
}
/** At most that many, spread evenly. */
std::vector<std::size_t> SomeOf(const std::vector<std::size_t> & frames, std::size_t most);

/** The size of some errors. */
struct ErrorSummary
{
  double mean = 0; // with their signs
  double rms = 0;
  double percentile95 = 0; // of their magnitudes, like the largest
  double largest = 0;
};

ErrorSummary Summarise(std::vector<double> errors);

/** In bits, of counts of pairs with the first value's bin as the row. */
double MutualInformation(const Eigen::ArrayXXd & joint);

/** In bits, with 64 bins over each one's range, of the pairs in which neither is NaN. */
double MutualInformation(std::span<const float> first, std::span<const float> second);

/** Equal bins over the range of the values that are numbers. */
class EqualBins
{
public:
  EqualBins(std::span<const float> values, int count);

  int Of(float value) const
  {
    return static_cast<int>(std::clamp<double>((value - m_Lowest) / m_Width, 0, m_Count - 1));
  }
  double StartOf(double bin) const { return m_Lowest + bin * m_Width; }

private:
  int m_Count;
  float m_Lowest = INFINITY;
  double m_Width = 1;
};

/** Running sums over pairs of values. */
class PairMoments
{
public:
  void Add(double a, double b)
  {
    m_Count += 1;
    m_A += a;
    m_B += b;
    m_AA += a * a;
    m_AB += a * b;
    m_BB += b * b;
  }

  void Add(const PairMoments & other);

  double MeanSquareOfSecond() const { return m_Count > 0 ? m_BB / m_Count : 0; }
  double Count() const { return m_Count; }
  double MeanSquareDifference() const;

  /** Pearson's; 0 if either value is constant. */
  double Correlation() const;

private:
  double m_Count = 0, m_A = 0, m_B = 0, m_AA = 0, m_AB = 0, m_BB = 0;
};
} // namespace sono
