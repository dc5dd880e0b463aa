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
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    const double size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                        : exponent == 0 ? std::ldexp(fraction, -24)
                                        : std::ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 == 0 ? size : -size;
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
  return bytes == 1 ? (isSigned ? Int8 : UInt8) : bytes == 2 ? (isSigned ? Int16 : UInt16) : isSigned ? Int32 : UInt32;
}

void LoadNumbers(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<double> values)
{
  using enum NumberType::Kind;
  auto load =
    VisitPixelType(type.NearestPixelType(), []<typename Stored>(Stored) { return &LoadNumbersOfType<Stored>; });
  if (!type.IsPixelType())
  {
    load = type.kind == Signed     ? LoadNumbersOfType<std::int64_t>
           : type.kind == Unsigned ? LoadNumbersOfType<std::uint64_t>
                                   : LoadNumbersOfType<HalfNumber>;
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
