#include "sonoBlock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoTallyKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void EstimateMeans(const Tally * tallies, double leastWeight, Estimates & estimates)
{
  const hn::CappedTag<double, 8> d;
  const hn::Rebind<float, decltype(d)> f;
  static_assert(blockSide % 8 == 0);
  for (int x = 0; x < blockSide; x += static_cast<int>(hn::Lanes(d)))
  {
    hn::Vec<decltype(d)> sum;
    hn::Vec<decltype(d)> weight;
    hn::LoadInterleaved2(d, reinterpret_cast<const double *>(tallies + x), sum, weight);
    const auto least = hn::Set(d, leastWeight);
    hn::StoreU(hn::DemoteTo(f, hn::Div(sum, hn::Max(weight, least))), f, &estimates.values[x]);
    hn::StoreU(hn::DemoteTo(f, hn::IfThenElseZero(hn::Ge(weight, least), weight)), f, &estimates.coverage[x]);
  }
}

void EstimateSingleMeans(const SingleTally * tallies, float leastWeight, Estimates & estimates)
{
  const hn::CappedTag<float, 8> f;
  for (int x = 0; x < blockSide; x += static_cast<int>(hn::Lanes(f)))
  {
    hn::Vec<decltype(f)> sum;
    hn::Vec<decltype(f)> weight;
    hn::LoadInterleaved2(f, reinterpret_cast<const float *>(tallies + x), sum, weight);
    const auto least = hn::Set(f, leastWeight);
    hn::StoreU(hn::Div(sum, hn::Max(weight, least)), f, &estimates.values[x]);
    hn::StoreU(hn::IfThenElseZero(hn::Ge(weight, least), weight), f, &estimates.coverage[x]);
  }
}

void EstimateByteMeans(const ByteTally * tallies, Estimates & estimates)
{
  // Through double precision, so that the result is that of the general sums.
  const hn::CappedTag<double, 8> d;
  const hn::Rebind<float, decltype(d)> f;
  const hn::Rebind<std::int32_t, decltype(d)> n;
  for (int x = 0; x < blockSide; x += static_cast<int>(hn::Lanes(d)))
  {
    hn::Vec<decltype(n)> sum;
    hn::Vec<decltype(n)> count;
    hn::LoadInterleaved2(n, reinterpret_cast<const std::int32_t *>(tallies + x), sum, count);
    const auto mean = hn::Div(hn::PromoteTo(d, sum), hn::PromoteTo(d, hn::Max(count, hn::Set(n, 1))));
    hn::StoreU(hn::DemoteTo(f, mean), f, &estimates.values[x]);
    hn::StoreU(hn::ConvertTo(f, count), f, &estimates.coverage[x]);
  }
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(EstimateMeans);
HWY_EXPORT(EstimateSingleMeans);
HWY_EXPORT(EstimateByteMeans);

void EstimateMeans(const SingleTally * tallies, float leastWeight, Estimates & estimates)
{
  HWY_DYNAMIC_DISPATCH(EstimateSingleMeans)(tallies, leastWeight, estimates);
}

void EstimateMeans(const ByteTally * tallies, Estimates & estimates)
{
  HWY_DYNAMIC_DISPATCH(EstimateByteMeans)(tallies, estimates);
}

void EstimateMeans(const Tally * tallies, double leastWeight, Estimates & estimates)
{
  HWY_DYNAMIC_DISPATCH(EstimateMeans)(tallies, leastWeight, estimates);
}
} // namespace sono
#endif
