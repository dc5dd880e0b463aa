// Highway reads a kernel once for each instruction set, and this guard lets it read this header as often.
#if defined(SONO_LANE_SELECTION_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SONO_LANE_SELECTION_H
#undef SONO_LANE_SELECTION_H
#else
#define SONO_LANE_SELECTION_H
#endif

#include <array>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
#if HWY_TARGET == HWY_AVX2
constexpr int selectableLanes = 8;
using LaneOrders = std::array<std::array<std::int32_t, selectableLanes>, 1 << selectableLanes>;

/** For each mask, the lanes that it has, and then the others. */
constexpr LaneOrders OrdersOfMasks()
{
  LaneOrders orders{};
  for (std::size_t mask = 0; mask < orders.size(); ++mask)
  {
    std::size_t count = 0;
    for (const std::size_t bit : { 1, 0 })
    {
      for (int lane = 0; lane < selectableLanes; ++lane)
      {
        if (((mask >> lane) & 1) == bit)
        {
          orders[mask][count++] = lane;
        }
      }
    }
  }
  return orders;
}

constexpr LaneOrders ordersOfMasks = OrdersOfMasks();
#endif

/** Moves the selected 32-bit lanes to the front. With AVX2, the Compress of Highway 1.0 makes GCC copy a table of
 *  1 KiB at each call, which takes most of a kernel's time. */
template <typename Vector, typename Mask>
HWY_INLINE Vector SelectedFirst(Vector values, Mask selected)
{
  namespace hn = hwy::HWY_NAMESPACE;
#if HWY_TARGET == HWY_AVX2
  const hn::DFromV<Vector> tag;
  static_assert(hn::MaxLanes(tag) == selectableLanes);
  std::array<std::uint8_t, sizeof(std::uint64_t)> bits{}; // Highway asks for this much room
  hn::StoreMaskBits(tag, selected, bits.data());
  return hn::TableLookupLanes(values, hn::SetTableIndices(tag, ordersOfMasks[bits[0]].data()));
#else
  return hn::Compress(values, selected);
#endif
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
