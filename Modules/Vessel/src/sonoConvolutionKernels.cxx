#include "sonoConvolution.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoConvolutionKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** One vector of outputs for several pixels of a row, whose sums stay in registers and share each weight. */
template <int Pixels>
HWY_INLINE void AddToPixels(const Convolution & convolution, const FeatureMaps & input, int column, int row, int output,
                            float least, FeatureMaps & sums)
{
  const hn::CappedTag<float, Convolution::outputsAtOnce> d;
  const std::ptrdiff_t outputs = convolution.outputs;
  const std::ptrdiff_t inputStep = std::ptrdiff_t{ convolution.stride } * convolution.inputs;
  const int rim = (convolution.size - convolution.stride) / 2;
  float * target = sums.At(column, row) + output;
  hn::Vec<decltype(d)> totals[Pixels]; // NOLINT(modernize-avoid-c-arrays): std::array drops the vectors' attributes
#pragma GCC unroll 8
  for (int pixel = 0; pixel < Pixels; ++pixel)
  {
    totals[pixel] = hn::Add(hn::LoadU(d, target + pixel * outputs), hn::LoadU(d, &convolution.biases[output]));
  }
  const float * weights = &convolution.weights[output];
  for (int down = 0; down < convolution.size; ++down)
  {
    const float * values = input.At(column * convolution.stride - rim, row * convolution.stride - rim + down);
    for (int tap = 0; tap < convolution.size * convolution.inputs; ++tap, weights += outputs)
    {
      const auto weight = hn::LoadU(d, weights);
#pragma GCC unroll 8
      for (int pixel = 0; pixel < Pixels; ++pixel)
      {
        totals[pixel] = hn::MulAdd(weight, hn::Set(d, values[pixel * inputStep + tap]), totals[pixel]);
      }
    }
  }
#pragma GCC unroll 8
  for (int pixel = 0; pixel < Pixels; ++pixel)
  {
    hn::StoreU(hn::Max(totals[pixel], hn::Set(d, least)), d, target + pixel * outputs);
  }
}

void AddConvolution(const Convolution & convolution, const FeatureMaps & input, float least, FeatureMaps & sums)
{
  // Pixels whose sums are kept in registers at once. The outliner's coarsest maps are 12 and 6 pixels wide, and narrow
  // runs cover those without leaving single pixels, which are slow.
  constexpr int wideRun = 8, narrowRun = 6;
  const auto lanes = static_cast<int>(hn::Lanes(hn::CappedTag<float, Convolution::outputsAtOnce>()));
  for (int output = 0; output < convolution.outputs; output += lanes)
  {
    for (int row = 0; row < sums.rows; ++row)
    {
      int column = 0;
      for (; column + wideRun <= sums.columns && sums.columns - column != 2 * narrowRun; column += wideRun)
      {
        AddToPixels<wideRun>(convolution, input, column, row, output, least, sums);
      }
      for (; column + narrowRun <= sums.columns; column += narrowRun)
      {
        AddToPixels<narrowRun>(convolution, input, column, row, output, least, sums);
      }
      for (; column < sums.columns; ++column)
      {
        AddToPixels<1>(convolution, input, column, row, output, least, sums);
      }
    }
  }
}

} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(AddConvolution);

void AddConvolution(const Convolution & convolution, const FeatureMaps & input, float least, FeatureMaps & sums)
{
  HWY_DYNAMIC_DISPATCH(AddConvolution)(convolution, input, least, sums);
}
} // namespace sono
#endif
