#include "sonoPixelType.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>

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

void StoreAs(PixelType type, std::span<const float> values, std::byte * stored)
{
  VisitPixelType(
    type,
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
          return std::fmin(std::fmax(value, std::numeric_limits<Stored>::lowest()), std::numeric_limits<Stored>::max());
        };
        std::transform(input, input + count, output,
                       [&](float value) { return static_cast<Stored>(held(std::floor(value + 0.5))); });
      }
      else
      {
        // Counted from the lowest value, truncation rounds. Eigen's minimum and maximum are vectorised, the compiler's
        // not.
        constexpr int lowest = std::is_signed_v<Stored> ? -1 - std::numeric_limits<Stored>::max() : 0;
        constexpr float range = std::numeric_limits<Stored>::max() - lowest;
        Eigen::Array<float, 256, 1> held;
        for (std::size_t first = 0; first < count; first += held.size())
        {
          const int length = static_cast<int>(std::min<std::size_t>(held.size(), count - first));
          held.head(length) = (Eigen::ArrayXf::Map(input + first, length) + (0.5F - lowest)).max(0.0F).min(range);
          for (int i = 0; i < length; ++i)
          {
            output[first + i] = static_cast<Stored>(static_cast<int>(held.data()[i]) + lowest);
          }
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
