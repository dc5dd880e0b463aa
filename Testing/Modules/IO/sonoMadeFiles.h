#pragma once

#include "sonoSweep.h"
#include "sonoTesting.h"

#include <isa-l/crc.h>

#include <numeric>

// Files of other programs, put together from the descriptions of their formats.
namespace sono::made
{
template <typename Number>
std::string Stored(const std::vector<Number> & numbers, bool bigEndian = false)
{
  std::string bytes;
  for (const Number & number : numbers)
  {
    std::string one(reinterpret_cast<const char *>(&number), sizeof number);
    bytes += bigEndian ? std::string(one.rbegin(), one.rend()) : one;
  }
  return bytes;
}

inline std::string Npy(std::string_view type, std::string_view shape, const std::string & data, bool fortran = false,
                       char version = 1)
{
  const auto text =
    fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", type, fortran ? "True" : "False", shape);
  const auto length = Stored<std::uint32_t>({ static_cast<std::uint32_t>(text.size()) });
  return std::string("\x93NUMPY") + version + '\0' + length.substr(0, version == 1 ? 2 : 4) + text + data;
}

/** Without compression. Each file claims to be `inflation` times as long as it is. */
inline std::string Zip(const std::map<std::string, std::string> & files, std::uint32_t inflation = 1)
{
  const auto shorts = [](const std::vector<std::uint16_t> & numbers) { return Stored(numbers); };
  const auto longs = [](const std::vector<std::uint32_t> & numbers) { return Stored(numbers); };
  std::string contents;
  std::string directory;
  for (const auto & [name, bytes] : files)
  {
    const std::uint32_t size = bytes.size();
    const auto checksum = crc32_gzip_refl(0, reinterpret_cast<const unsigned char *>(bytes.data()), size);
    const auto facts = shorts({ 20, 0, 0, 0, 33 }) + longs({ checksum, size, size * inflation }) +
                       shorts({ static_cast<std::uint16_t>(name.size()), 0 });
    directory += fmt::format("PK\1\2{}{}{}{}{}", shorts({ 20 }), facts, shorts({ 0, 0, 0 }),
                             longs({ 0, static_cast<std::uint32_t>(contents.size()) }), name);
    contents += fmt::format("PK\3\4{}{}{}", facts, name, bytes);
  }
  const std::uint16_t count = files.size();
  return contents + directory + "PK\5\6" + shorts({ 0, 0, count, count }) +
         longs({ static_cast<std::uint32_t>(directory.size()), static_cast<std::uint32_t>(contents.size()) }) +
         shorts({ 0 });
}

constexpr int columns = 6;
constexpr int rows = 5;
constexpr int frames = 7;

/** Tells the pixels of a sweep apart. */
constexpr int Pixel(int frame, int row, int column)
{
  return (frame * rows + row) * columns + column;
}

/** All pixels in each of `channels`, with the axes f, r, c and k (channel) in that order, the fastest first. */
template <typename Number = std::uint8_t>
std::string Pixels(std::string_view order, int channels = 1, bool bigEndian = false)
{
  const std::map<char, int> sizes{ { 'f', frames }, { 'r', rows }, { 'c', columns }, { 'k', channels } };
  std::vector<Number> numbers;
  for (int place = 0; place < frames * rows * columns * channels; ++place)
  {
    std::map<char, int> index;
    int rest = place;
    for (const char axis : order)
    {
      index[axis] = rest % sizes.at(axis);
      rest /= sizes.at(axis);
    }
    numbers.push_back(static_cast<Number>(Pixel(index['f'], index['r'], index['c']) + index['k']));
  }
  return Stored(numbers, bigEndian);
}

inline void ExpectPixels(const Sweep & sweep, int channels = 1)
{
  ASSERT_EQ(sweep.frames.size(), frames);
  ASSERT_EQ(sweep.Format().columns, columns);
  ASSERT_EQ(sweep.Format().rows, rows);
  ASSERT_EQ(sweep.Format().channels, channels);
  for (int frame = 0; frame < frames; ++frame)
  {
    const auto planes = sweep.pixels->ReadChannels(frame);
    for (int channel = 0; channel < channels; ++channel)
    {
      std::vector<float> expected(rows * columns);
      std::iota(expected.begin(), expected.end(), Pixel(frame, 0, 0) + channel);
      ASSERT_THAT(planes[channel].values, ElementsAreArray(expected)) << "frame " << frame;
    }
  }
}
} // namespace sono::made
