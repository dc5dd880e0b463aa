#pragma once

#include <cstddef>
#include <vector>

namespace sono
{
/** Channels of one size: channel fastest, then column, then row. A rim of zeros, one pixel wide, lies around them. */
struct FeatureMaps
{
  FeatureMaps(int columnCount, int rowCount, int channelCount)
    : columns(columnCount)
    , rows(rowCount)
    , channels(channelCount)
    , values(static_cast<std::size_t>(columns + 2) * (rows + 2) * channels)
  {
  }

  std::size_t OffsetOf(int column, int row) const
  {
    return (static_cast<std::size_t>(row + 1) * (columns + 2) + column + 1) * channels;
  }
  float * At(int column, int row) { return values.data() + OffsetOf(column, row); }
  const float * At(int column, int row) const { return values.data() + OffsetOf(column, row); }

  int columns;
  int rows;
  int channels;
  std::vector<float> values;
};

struct Convolution
{
  static constexpr int outputsAtOnce = 16; // the floats in a vector of AVX-512

  int outputs = 0; // a multiple of outputsAtOnce
  int inputs = 0;
  int size = 0; // exceeds the stride by 0 or 2
  int stride = 0;
  std::vector<float> biases = {};
  std::vector<float> weights = {}; // by row, column, input and output
};

/** Adds the convolution of `input` to `sums`, and raises what is then below `least` to that. */
void AddConvolution(const Convolution & convolution, const FeatureMaps & input, float least, FeatureMaps & sums);
} // namespace sono
