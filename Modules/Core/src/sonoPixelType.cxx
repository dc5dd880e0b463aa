#include "sonoPixelType.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace sono
{
const Vocabulary<PixelType> & PixelTypeNames()
{
  using enum PixelType;
  static const Vocabulary<PixelType> names{ { "uint8", UInt8 }, { "int8", Int8 },     { "uint16", UInt16 },
                                            { "int16", Int16 }, { "uint32", UInt32 }, { "int32", Int32 },
                                            { "float", Float }, { "double", Double } };
  return names;
}

std::size_t BytesOf(PixelType type)
{
  return VisitPixelType(type, [](auto zero) { return sizeof zero; });
}

namespace
{
/** The usual case, in half the steps that a compiler takes. It returns how many values it has stored. */
std::size_t StoreBytesInVectors([[maybe_unused]] std::span<const float> values, [[maybe_unused]] std::byte * stored)
{
  std::size_t done = 0;
#ifdef __SSE2__
  const auto rounded = [&](std::size_t first)
  {
    // NaN and all below 0 stay negative, and packing holds them at 0.
    const auto counted = _mm_loadu_ps(&values[first]) + 0.5F;
    return _mm_cvttps_epi32(_mm_min_ps(_mm_set1_ps(255), counted)); // NOLINT(portability-simd-intrinsics)
  };
  for (; done + sizeof(__m128i) <= values.size(); done += sizeof(__m128i))
  {
    const auto bytes = _mm_packus_epi16(_mm_packs_epi32(rounded(done), rounded(done + 4)),
                                        _mm_packs_epi32(rounded(done + 8), rounded(done + 12)));
    std::memcpy(stored + done, &bytes, sizeof bytes);
  }
#endif
  return done;
}
} // namespace

void StoreAs(PixelType type, std::span<const float> values, std::byte * stored)
{
  const std::size_t done = type == PixelType::UInt8 ? StoreBytesInVectors(values, stored) : 0;
  values = values.subspan(done);
  stored += done;
  VisitPixelType(type,
                 [&]<typename Stored>(Stored)
                 {
                   Stored * __restrict output = reinterpret_cast<Stored *>(stored);
                   const float * __restrict input = values.data();
                   const std::size_t count = values.size();
                   if constexpr (std::is_floating_point_v<Stored>)
                   {
                     std::copy_n(input, count, output);
                   }
                   else if constexpr (sizeof(Stored) > 2)
                   {
                     const auto held = [](double value) {
                       return std::fmin(std::fmax(value, std::numeric_limits<Stored>::lowest()),
                                        std::numeric_limits<Stored>::max());
                     };
                     std::transform(input, input + count, output,
                                    [&](float value) { return static_cast<Stored>(held(std::floor(value + 0.5))); });
                   }
                   else
                   {
                     // Counted from the lowest value, truncation rounds. The compiler vectorises these comparisons, not
                     // std::clamp.
                     constexpr int lowest = std::is_signed_v<Stored> ? -1 - std::numeric_limits<Stored>::max() : 0;
                     constexpr float range = std::numeric_limits<Stored>::max() - lowest;
                     for (std::size_t i = 0; i < count; ++i)
                     {
                       const float counted = input[i] + (0.5F - lowest);
                       const float positive = counted > 0 ? counted : 0;
                       output[i] = static_cast<Stored>(static_cast<int>(positive < range ? positive : range) + lowest);
                     }
                   }
                 });
}

void LoadGrey(PixelType type, int channels, const std::byte * stored, std::span<float> values)
{
  VisitPixelType(type,
                 [&]<typename Stored>(Stored)
                 {
                   const auto * pixel = reinterpret_cast<const Stored *>(stored);
                   if (channels == 1)
                   {
                     std::copy_n(pixel, values.size(), values.begin());
                     return;
                   }
                   for (float & value : values)
                   {
                     // Relative to green, so that a grey pixel keeps its value exactly.
                     const auto channel = [&](int index) { return static_cast<float>(pixel[index]); };
                     value = channels < 3
                               ? channel(0)
                               : channel(1) + 0.299F * (channel(0) - channel(1)) + 0.114F * (channel(2) - channel(1));
                     pixel += channels;
                   }
                 });
}
} // namespace sono
