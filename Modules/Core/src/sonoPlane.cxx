#include "sonoPlane.h"

#include <cmath>
#include <numeric>

namespace sono
{
namespace
{
/** Weights at distances 0, 1, 2, ... from the centre. */
std::vector<float> HalfGaussian(double sigma)
{
  std::vector<float> weights(static_cast<std::size_t>(std::ceil(3 * sigma)) + 1, 1);
  for (std::size_t distance = 1; distance < weights.size(); ++distance)
  {
    weights[distance] = static_cast<float>(std::exp(-0.5 * std::pow(static_cast<double>(distance) / sigma, 2)));
  }
  const float total = 2 * std::accumulate(weights.begin(), weights.end(), 0.0F) - 1;
  std::ranges::transform(weights, weights.begin(), [=](float weight) { return weight / total; });
  return weights;
}

/** `shifted(distance)` gives the line of values that lies that far from the output's. */
template <typename Shifted>
void ConvolveLine(const std::vector<float> & weights, Shifted shifted, float * __restrict output, int count)
{
  std::fill_n(output, count, 0.0F);
  for (int distance = 0; distance < std::ssize(weights); ++distance)
  {
    const float weight = distance == 0 ? weights[0] / 2 : weights[distance];
    const float * before = shifted(-distance);
    const float * after = shifted(distance);
    for (int i = 0; i < count; ++i)
    {
      output[i] += weight * (before[i] + after[i]);
    }
  }
}
} // namespace

Plane Blur(const Plane & plane, double sigmaColumns, double sigmaRows)
{
  return Blur(
    plane, [=](int) { return sigmaColumns; }, sigmaRows);
}

Plane Blur(const Plane & plane, const std::function<double(int)> & sigmaColumnsOfRow, double sigmaRows)
{
  const auto down = HalfGaussian(sigmaRows);
  std::vector<float> across;
  std::vector<float> padded;
  double sigmaColumns = -1;

  Plane blurred(plane.columns, plane.rows);
  for (int row = 0; row < plane.rows; ++row)
  {
    if (const double sigma = sigmaColumnsOfRow(row); sigma != sigmaColumns)
    {
      across = HalfGaussian(sigmaColumns = sigma);
      padded.resize(plane.columns + 2 * across.size());
    }
    const std::size_t margin = across.size();
    float * line = padded.data() + margin;
    const auto rowAt = [&](int distance) { return plane.Row(std::clamp(row + distance, 0, plane.rows - 1)); };
    ConvolveLine(down, rowAt, line, plane.columns);
    std::fill_n(padded.data(), margin, line[0]);
    std::fill_n(line + plane.columns, margin, line[plane.columns - 1]);
    const auto columnAt = [&](int distance) { return line + distance; };
    ConvolveLine(across, columnAt, blurred.Row(row), plane.columns);
  }
  return blurred;
}

Plane BlurKnown(const Plane & plane, double sigmaColumns, double sigmaRows)
{
  if (!ArrayOf(plane).hasNaN())
  {
    return Blur(plane, sigmaColumns, sigmaRows);
  }
  Plane sums = plane;
  Plane weights = plane;
  ArrayOf(sums) = ArrayOf(plane).isNaN().select(0, ArrayOf(plane));
  ArrayOf(weights) = (!ArrayOf(plane).isNaN()).cast<float>();
  sums = Blur(sums, sigmaColumns, sigmaRows);
  weights = Blur(weights, sigmaColumns, sigmaRows);
  ArrayOf(sums) = ArrayOf(plane).isNaN().select(NAN, ArrayOf(sums) / ArrayOf(weights));
  return sums;
}

Plane Shrink(const Plane & plane, int factor)
{
  Plane shrunk(plane.columns / factor, plane.rows / factor);
  const float share = 1 / static_cast<float>(factor * factor);
  for (int row = 0; row < shrunk.rows * factor; ++row)
  {
    const float * values = plane.Row(row);
    for (float & mean : RowOf(shrunk, row / factor))
    {
      mean += share * std::accumulate(values, values + factor, 0.0F);
      values += factor;
    }
  }
  return shrunk;
}
} // namespace sono
