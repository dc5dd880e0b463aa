#include "sonoDetailKernels.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sonoDetailKernels.cxx"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sono::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** Calls visit(tag, first) for whole vectors, and then for the single values that are left. */
template <typename Visit>
HWY_INLINE void ForEachVector(int count, Visit visit)
{
  const hn::ScalableTag<float> whole;
  const int lanes = static_cast<int>(hn::Lanes(whole));
  int first = 0;
  for (; first + lanes <= count; first += lanes)
  {
    visit(whole, first);
  }
  for (; first < count; ++first)
  {
    visit(hn::CappedTag<float, 1>(), first);
  }
}

HWY_INLINE void SmoothLine(const float * before, const float * middle, const float * after, int count, float * smooth)
{
  ForEachVector(count,
                [=](auto f, int i) HWY_ATTR
                {
                  const auto sides =
                    hn::Mul(hn::Add(hn::LoadU(f, before + i), hn::LoadU(f, after + i)), hn::Set(f, 0.25F));
                  hn::StoreU(hn::MulAdd(hn::LoadU(f, middle + i), hn::Set(f, 0.5F), sides), f, smooth + i);
                });
}

void SmoothOnce(const float * values, int columns, int rows, int reach, float * smooth)
{
  std::vector<float> padded(columns + 2 * reach);
  float * line = padded.data() + reach;
  const auto rowAt = [=](int row) { return values + std::ptrdiff_t{ std::clamp(row, 0, rows - 1) } * columns; };
  for (int row = 0; row < rows; ++row, smooth += columns)
  {
    SmoothLine(rowAt(row - reach), rowAt(row), rowAt(row + reach), columns, line);
    std::fill_n(line - reach, reach, line[0]);
    std::fill_n(line + columns, reach, line[columns - 1]);
    SmoothLine(line - reach, line, line + reach, columns, smooth);
  }
}

void AddScaled(const float * values, int count, float weight, float * sums)
{
  ForEachVector(
    count, [=](auto f, int i) HWY_ATTR
    { hn::StoreU(hn::MulAdd(hn::LoadU(f, values + i), hn::Set(f, weight), hn::LoadU(f, sums + i)), f, sums + i); });
}

void CombineWithinRange(const float * addends, int count, float weight, float * values)
{
  const hn::ScalableTag<float> whole;
  const int lanes = static_cast<int>(hn::Lanes(whole));
  auto lows = hn::Set(whole, values[0]);
  auto highs = lows;
  int first = 0;
  for (; first + lanes <= count; first += lanes)
  {
    lows = hn::Min(lows, hn::LoadU(whole, values + first));
    highs = hn::Max(highs, hn::LoadU(whole, values + first));
  }
  float low = hn::GetLane(hn::MinOfLanes(whole, lows));
  float high = hn::GetLane(hn::MaxOfLanes(whole, highs));
  for (; first < count; ++first)
  {
    low = std::min(low, values[first]);
    high = std::max(high, values[first]);
  }
  ForEachVector(count,
                [=](auto f, int i) HWY_ATTR
                {
                  const auto sum = hn::MulAdd(hn::LoadU(f, values + i), hn::Set(f, weight), hn::LoadU(f, addends + i));
                  hn::StoreU(hn::Min(hn::Max(sum, hn::Set(f, low)), hn::Set(f, high)), f, values + i);
                });
}
} // namespace sono::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sono
{
HWY_EXPORT(SmoothOnce);
HWY_EXPORT(AddScaled);
HWY_EXPORT(CombineWithinRange);

void SmoothOnce(const float * values, int columns, int rows, int reach, float * smooth)
{
  HWY_DYNAMIC_DISPATCH(SmoothOnce)(values, columns, rows, reach, smooth);
}

void AddScaled(const float * values, int count, float weight, float * sums)
{
  HWY_DYNAMIC_DISPATCH(AddScaled)(values, count, weight, sums);
}

void CombineWithinRange(const float * addends, int count, float weight, float * values)
{
  HWY_DYNAMIC_DISPATCH(CombineWithinRange)(addends, count, weight, values);
}
} // namespace sono
#endif
