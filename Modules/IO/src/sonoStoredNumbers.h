#pragma once

#include "sonoPixelType.h"

namespace sono
{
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

  /** The same type if pixels have it. Else 64-bit integers give 32-bit ones, and reals float or double. */
  PixelType NearestPixelType() const;
  bool operator==(const NumberType &) const = default;
};

/** `stored` holds one number for each of `values`. */
void LoadNumbers(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<double> values);

/** Stores the numbers as their nearest pixel type. Throws, naming the file, if an integer is too large for that. */
void NarrowNumbers(NumberType type, bool bigEndian, std::span<const std::byte> stored, std::span<std::byte> pixels,
                   std::string_view fileName);
} // namespace sono
