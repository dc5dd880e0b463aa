#pragma once

#include "sonoText.h"

#include <cstddef>
#include <cstdint>
#include <span>

namespace sono
{
enum class PixelType
{
  UInt8,
  Int8,
  UInt16,
  Int16,
  UInt32,
  Int32,
  Float,
  Double
};

const Vocabulary<PixelType> & PixelTypeNames();

/** Calls `visitor` with a zero of the C++ type. */
template <typename Visitor>
auto VisitPixelType(PixelType type, Visitor visitor)
{
  switch (type)
  {
    case PixelType::UInt8:
      return visitor(std::uint8_t{});
    case PixelType::Int8:
      return visitor(std::int8_t{});
    case PixelType::UInt16:
      return visitor(std::uint16_t{});
    case PixelType::Int16:
      return visitor(std::int16_t{});
    case PixelType::UInt32:
      return visitor(std::uint32_t{});
    case PixelType::Int32:
      return visitor(std::int32_t{});
    case PixelType::Float:
      return visitor(float{});
    case PixelType::Double:
      break;
  }
  return visitor(double{});
}

std::size_t BytesOf(PixelType type);

/** Stores the values as `type`. For an integer type they are rounded, and held to its range. */
void StoreAs(PixelType type, std::span<const float> values, std::byte * stored);

/** Loads pixels of 1 to 4 channels as grey: colour by its luma (ITU-R BT.601), and without any alpha. */
void LoadGrey(PixelType type, int channels, const std::byte * stored, std::span<float> values);
} // namespace sono
