#include "sonoSgiImage.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include <algorithm>
#include <cstring>
#include <utility>

namespace sono
{
namespace
{
std::size_t BigEndianAt(const std::string & name, std::string_view bytes, std::size_t offset, std::size_t width)
{
  if (offset + width > bytes.size())
  {
    throw Error("{} is cut off or damaged.", name);
  }
  std::size_t value = 0;
  for (const unsigned char byte : bytes.substr(offset, width))
  {
    value = value << 8 | byte;
  }
  return value;
}
} // namespace

FrameFormat SgiImage::FormatOf(const std::string & name, std::string_view bytes)
{
  const auto field = [&](std::size_t offset, std::size_t width)
  { return static_cast<int>(BigEndianAt(name, bytes, offset, width)); };
  const int axes = field(4, 2);
  const FrameFormat format{ field(6, 2), axes > 1 ? field(8, 2) : 1, axes > 2 && field(10, 2) >= 3 ? 3 : 1,
                            field(3, 1) == 2 ? PixelType::UInt16 : PixelType::UInt8 };
  if (field(0, 2) != 474 || field(2, 1) > 1 || field(3, 1) < 1 || field(3, 1) > 2 || format.Pixels() == 0 ||
      std::max(format.columns, format.rows) > limits::frameSide)
  {
    throw Error("{} is no SGI picture of 8 or 16 bits, with 1 to {} pixels a side.", name, limits::frameSide);
  }
  return format;
}

std::vector<std::byte> SgiImage::Decode(const std::string & name, std::string_view bytes)
{
  const FrameFormat format = FormatOf(name, bytes);
  const std::size_t width = BytesOf(format.type);
  const bool coded = bytes[2] == 1;
  const std::size_t lines = static_cast<std::size_t>(format.rows) * format.channels;
  BigEndianAt(name, bytes, headerBytes - 1 + (coded ? 8 * lines : format.Bytes()), 1);
  // Rows may share their code, so a small file can hold a large picture; it grows only as it proves sound.
  std::vector<std::byte> pixels;
  for (std::size_t row = 0; row < static_cast<std::size_t>(format.rows); ++row)
  {
    pixels.resize((row + 1) * format.columns * format.PixelBytes());
    for (std::size_t channel = 0; channel < static_cast<std::size_t>(format.channels); ++channel)
    {
      const std::size_t line = (channel + 1) * format.rows - 1 - row;
      std::size_t offset =
        coded ? BigEndianAt(name, bytes, headerBytes + 4 * line, 4) : headerBytes + line * format.columns * width;
      const auto next = [&] { return BigEndianAt(name, bytes, std::exchange(offset, offset + width), width); };
      for (std::size_t column = 0; column < static_cast<std::size_t>(format.columns);)
      {
        const std::size_t code = coded ? next() : 0x81;
        const std::size_t run = code & 0x7F;
        if (run == 0 || column + run > static_cast<std::size_t>(format.columns))
        {
          throw Error("{} is damaged in row {}.", name, row);
        }
        for (std::size_t i = 0, value = 0; i < run; ++i, ++column)
        {
          value = i == 0 || (code & 0x80) != 0 ? next() : value;
          std::memcpy(&pixels[((row * format.columns + column) * format.channels + channel) * width], &value, width);
        }
      }
    }
  }
  return pixels;
}
} // namespace sono
