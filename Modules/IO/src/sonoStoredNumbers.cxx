#include "sonoStoredNumbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

namespace sono
{
namespace
{
/** IEEE 754 binary16: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction. */
struct HalfNumber
{
  std::uint16_t bits;

  explicit operator double() const
  {
    constexpr int fractionBits = 10, bias = 15, topExponent = 31;
    constexpr int leadingOne = 1 << fractionBits;
    const double sign = bits >> 15 == 0 ? 1 : -1;
    const int exponent = (bits >> fractionBits) & topExponent;
    const int fraction = bits & (leadingOne - 1);
    if (exponent == topExponent)
    {
      return std::copysign(fraction == 0 ? INFINITY : NAN, sign);
    }
    if (exponent == 0) // subnormal: no leading one, and the exponent of the smallest normal number
    {
      return sign * std::ldexp(fraction, 1 - bias - fractionBits);
    }
    return sign * std::ldexp(leadingOne + fraction, exponent - bias - fractionBits);
  }
};

template <typename Stored>
void LoadNumbersOfType(bool bigEndian, const std::byte * stored, std::span<double> values)
{
  for (double & value : values)
  {
    std::array<std::byte, sizeof(Stored)> bytes;
    std::memcpy(bytes.data(), stored, bytes.size());
    if (bigEndian)
    {
      std::ranges::reverse(bytes);
    }
    Stored number;
    std::memcpy(&number, bytes.data(), bytes.size());
    value = static_cast<double>(number);
    stored += bytes.size();
  }
}
} // namespace

PixelType NumberType::NearestPixelType() const
{
  using enum PixelType;
  if (kind == Kind::Real || bytes == sizeof(double))
  {
    return bytes <= sizeof(float) ? Float : Double;
  }
  const bool isSigned = kind == Kind::Signed;
  switch (bytes)
  {
    case 1:
      return isSigned ? Int8 : UInt8;
    case 2:
      return isSigned ? Int16 : UInt16;
    default:
      return isSigned ? Int32 : UInt32;
  }
}

void LoadNumbers(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<double> values)
{
  using enum NumberType::Kind;
  auto load =
    VisitPixelType(type.NearestPixelType(), []<typename Stored>(Stored) { return &LoadNumbersOfType<Stored>; });
  if (!type.IsPixelType())
  {
    const auto loadLong = type.kind == Signed ? LoadNumbersOfType<std::int64_t> : LoadNumbersOfType<std::uint64_t>;
    load = type.kind == Real ? LoadNumbersOfType<HalfNumber> : loadLong;
  }
  load(bigEndian, stored.data(), values);
}

void ConvertToPixels(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<std::byte> pixels)
{
  std::vector<double> values(stored.size() / type.bytes);
  LoadNumbers(type, bigEndian, stored, values);
  VisitPixelType(type.NearestPixelType(),
                 [&]<typename Pixel>(Pixel)
                 {
                   for (std::size_t i = 0; i < values.size(); ++i)
                   {
                     const auto pixel = static_cast<Pixel>(values[i]);
                     std::memcpy(&pixels[i * sizeof pixel], &pixel, sizeof pixel);
                   }
                 });
}
} // namespace sono
