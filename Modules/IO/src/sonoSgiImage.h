#pragma once

#include "sonoFrameSource.h"

namespace sono
{
/** A picture in the format of Silicon Graphics, raw or run-length coded. Any alpha is dropped. */
struct SgiImage
{
  static constexpr std::size_t headerBytes = 512;

  /** From the header alone. */
  static FrameFormat FormatOf(const std::string & name, std::string_view bytes);
  /** The top row first, as everywhere else. */
  static std::vector<std::byte> Decode(const std::string & name, std::string_view bytes);
};
} // namespace sono
