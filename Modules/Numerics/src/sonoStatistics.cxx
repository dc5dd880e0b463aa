#include "sonoStatistics.h"

#include <algorithm>
#include <cmath>

namespace sono
{
double Quantile(std::vector<double> values, double share)
{
  if (values.empty())
  {
    return 0;
  }
  const double rank = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double above = below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
  return std::lerp(*below, above, rank - std::floor(rank));
}

double Median(std::vector<double> values)
{
  return Quantile(std::move(values), 0.5);
}

ErrorSummary Summarise(std::vector<double> errors)
{
  if (errors.empty())
  {
    return {};
  }
  auto values = Eigen::ArrayXd::Map(errors.data(), std::ssize(errors));
  const double mean = values.mean();
  values = values.abs();
  return { mean, std::sqrt(values.square().mean()), Quantile(errors, 0.95), values.maxCoeff() };
}

double MutualInformation(const Eigen::ArrayXXd & joint)
{
  const auto entropy = [total = joint.sum()](const Eigen::ArrayXXd & counts)
  { return -(counts / total * (counts / total).max(1e-300).log()).sum(); };
  return std::max(0.0, entropy(joint.rowwise().sum()) + entropy(joint.colwise().sum()) - entropy(joint)) / std::log(2);
}

double MutualInformation(std::span<const float> first, std::span<const float> second)
{
  constexpr int count = 64;
  const EqualBins firstBins(first, count);
  const EqualBins secondBins(second, count);
  Eigen::ArrayXXd joint = Eigen::ArrayXXd::Zero(count, count);
  for (std::size_t i = 0; i < first.size(); ++i)
  {
    if (std::isfinite(first[i] + second[i]))
    {
      ++joint(firstBins.Of(first[i]), secondBins.Of(second[i]));
    }
  }
  return joint.sum() > 0 ? MutualInformation(joint) : 0;
}

EqualBins::EqualBins(std::span<const float> values, int count)
  : m_Count(count)
{
  float highest = -INFINITY;
  for (const float value : values)
  {
    m_Lowest = value < m_Lowest && std::isfinite(value) ? value : m_Lowest;
    highest = value > highest && std::isfinite(value) ? value : highest;
  }
  m_Width = highest > m_Lowest ? (double{ highest } - m_Lowest) / count : 1;
}

void PairMoments::Add(const PairMoments & other)
{
  m_Count += other.m_Count;
  m_A += other.m_A;
  m_B += other.m_B;
  m_AA += other.m_AA;
  m_AB += other.m_AB;
  m_BB += other.m_BB;
}

double PairMoments::MeanSquareDifference() const
{
  return m_Count > 0 ? std::max(0.0, m_AA - 2 * m_AB + m_BB) / m_Count : 0;
}

double PairMoments::Correlation() const
{
  const double spreadA = m_Count * m_AA - m_A * m_A;
  const double spreadB = m_Count * m_BB - m_B * m_B;
  constexpr double rounding = 1e-12;
  if (spreadA <= rounding * m_A * m_A || spreadB <= rounding * m_B * m_B)
  {
    return 0;
  }
  return (m_Count * m_AB - m_A * m_B) / std::sqrt(spreadA * spreadB);
}

double RobustSpread(std::vector<double> errors)
{
  std::ranges::transform(errors, errors.begin(), [](double error) { return std::abs(error); });
  return 1.4826 * Median(std::move(errors));
}

std::vector<std::size_t> SomeOf(const std::vector<std::size_t> & frames, std::size_t most)
{
  std::vector<std::size_t> some;
  for (std::size_t i = 0; i < frames.size(); i += (frames.size() + most - 1) / most)
  {
    some.push_back(frames[i]);
  }
  return some;
}
} // namespace sono
