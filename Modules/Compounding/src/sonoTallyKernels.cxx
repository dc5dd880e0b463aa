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

} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(EstimateMeans);

void EstimateMeans(const Tally * tallies, double leastWeight, Estimates & estimates)
{
  HWY_DYNAMIC_DISPATCH(EstimateMeans)(tallies, leastWeight, estimates);
}
} // namespace sono
#endif
