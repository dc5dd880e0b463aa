#include "sonoPixelType.h"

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
  VisitPixelType(type,
                 [&]<typename Stored>(Stored)
                 {
                   std::transform(values.begin(), values.end(), reinterpret_cast<Stored *>(stored),
                                  [](float value)
                                  {
                                    if constexpr (std::is_integral_v<Stored>)
                                    {
                                      using Real = std::conditional_t<sizeof(Stored) <= 2, float, double>;
                                      const Real rounded = value + std::copysign(Real{ 0.5 }, Real{ value });
                                      // In this order NaN becomes the lowest value.
                                      const Real lowest = std::numeric_limits<Stored>::lowest();
                                      return static_cast<Stored>(
                                        std::min<Real>(std::max(lowest, rounded), std::numeric_limits<Stored>::max()));
                                    }
                                    else
                                    {
                                      return static_cast<Stored>(value);
                                    }
                                  });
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
