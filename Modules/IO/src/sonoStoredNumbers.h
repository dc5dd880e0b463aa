#pragma once

#include "sonoPixelType.h"

namespace sono
{
/** No file has a size or a count as large. Below it, a double holds whole numbers exactly. */
constexpr double beyondAnyCount = 1e15;

/** How a file stores a number. There are more such types than pixel types. */
struct NumberType
{
  enum class Kind
  {
    Truth,
    Unsigned,
    Signed,
    Real
  };

  Kind kind = Kind::Unsigned;
  std::size_t bytes = 1;

  /** The same type if pixels have it. Half floats give float, and 64-bit integers double. */
  PixelType NearestPixelType() const;
  bool IsPixelType() const { return kind == Kind::Real ? bytes > 2 : bytes < 8; }
};

/** `stored` holds one number for each of `values`. */
void LoadNumbers(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<double> values);

/** Stores the numbers as their nearest pixel type. */
void ConvertToPixels(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<std::byte> pixels);
} // namespace sono
