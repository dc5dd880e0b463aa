// This has no guard, since a file of kernels includes it once for each instruction set, after highway.h.
#include "sonoBlock.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
/** Adds a weighted value and its weight. */
HWY_INLINE void AddPair(const float * pair, Tally & tally)
{
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::CappedTag<double, 2> d;
  const hn::Rebind<float, decltype(d)> f;
  auto * sums = reinterpret_cast<double *>(&tally);
  for (std::size_t i = 0; i < 2; i += hn::Lanes(d))
  {
    hn::Store(hn::Add(hn::Load(d, sums + i), hn::PromoteTo(d, hn::LoadU(f, pair + i))), d, sums + i);
  }
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
