#include "sonoDicomColour.h"

#include "sonoError.h"

#include <dcmtk/dcmdata/dcdeftag.h>

namespace sono
{
namespace
{
std::span<const Uint16> WordsOf(DcmItem & data, const DcmTagKey & tag)
{
  const Uint16 * words = nullptr;
  unsigned long count = 0;
  return data.findAndGetUint16Array(tag, words, &count).good() && words ? std::span(words, count)
                                                                        : std::span<const Uint16>{};
}

/** Runs of listed values and linear ramps (PS3.3, C.7.9.2). It ends at a segment of any other kind. */
std::vector<Uint16> ExpandSegments(std::span<const Uint16> words, std::size_t entries)
{
  std::vector<Uint16> table;
  while (words.size() >= 3 && table.size() < entries)
  {
    const std::size_t length = words[1];
    if (words[0] == 0 && length + 2 <= words.size())
    {
      table.insert(table.end(), words.begin() + 2, words.begin() + 2 + length);
      words = words.subspan(2 + length);
    }
    else if (words[0] == 1 && !table.empty())
    {
      const double from = table.back();
      for (std::size_t step = 1; step <= length; ++step)
      {
        table.push_back(
          std::lround(from + (words[2] - from) * static_cast<double>(step) / static_cast<double>(length)));
      }
      words = words.subspan(3);
    }
    else
    {
      break;
    }
  }
  return table;
}
} // namespace

std::shared_ptr<const FrameSource> ThroughPalette(const std::shared_ptr<const FrameSource> & indices, DcmItem & data,
                                                  const std::string & name)
{
  const auto descriptor = WordsOf(data, DCM_RedPaletteColorLookupTableDescriptor);
  const std::size_t entries = descriptor.size() == 3 && descriptor[0] > 0 ? descriptor[0] : 65536;
  std::array<std::vector<Uint16>, 3> tables;
  int largest = 0;
  for (int channel = 0; channel < 3; ++channel)
  {
    auto & table = tables[channel];
    const auto words = WordsOf(data, DcmTagKey(0x0028, 0x1201 + channel));
    const std::span bytes(reinterpret_cast<const std::uint8_t *>(words.data()), words.size_bytes());
    table = words.empty() ? ExpandSegments(WordsOf(data, DcmTagKey(0x0028, 0x1221 + channel)), entries)
            : words.size() < entries && descriptor.size() == 3 && descriptor[2] == 8
              ? std::vector<Uint16>(bytes.begin(), bytes.end())
              : std::vector<Uint16>(words.begin(), words.end());
    if (descriptor.size() != 3 || table.size() < entries)
    {
      throw Error("{}: its colour palette is missing or incomplete.", name);
    }
    largest = std::max<int>(largest, std::ranges::max(table));
  }
  const auto lookUp =
    [=, first = descriptor[1], shift = largest > 255 ? 8 : 0](std::size_t frame, std::span<std::byte> pixels)
  {
    auto output = pixels.begin();
    for (const float index : indices->ReadGrey(frame).values)
    {
      const auto entry = static_cast<std::size_t>(std::clamp<float>(index - first, 0, entries - 1));
      for (const auto & table : tables)
      {
        *output++ = static_cast<std::byte>(table[entry] >> shift);
      }
    }
  };
  return std::make_shared<ComputedFrames>(FrameFormat{ indices->Format().columns, indices->Format().rows, 3 },
                                          indices->Count(), indices, lookUp);
}

void YbrToRgb(std::span<std::byte> pixels)
{
  for (std::size_t first = 0; first + 2 < pixels.size(); first += 3)
  {
    const auto value = [&](int channel) { return static_cast<float>(pixels[first + channel]); };
    const float blue = value(1) - 128;
    const float red = value(2) - 128;
    const std::array colour{ value(0) + 1.402F * red, value(0) - 0.344136F * blue - 0.714136F * red,
                             value(0) + 1.772F * blue };
    std::ranges::transform(colour, &pixels[first],
                           [](float part) { return static_cast<std::byte>(std::clamp(part + 0.5F, 0.0F, 255.0F)); });
  }
}

void SpreadYbrPairs(std::span<std::byte> pixels)
{
  for (std::size_t pair = pixels.size() / 6; pair-- > 0;)
  {
    const std::byte * stored = &pixels[4 * pair];
    std::ranges::copy(std::array{ stored[0], stored[2], stored[3], stored[1], stored[2], stored[3] },
                      &pixels[6 * pair]);
  }
}

void Interleave(const FrameFormat & format, std::span<std::byte> pixels)
{
  const std::vector planar(pixels.begin(), pixels.end());
  const std::size_t bytes = BytesOf(format.type);
  auto output = pixels.begin();
  for (std::size_t pixel = 0; pixel < format.Pixels(); ++pixel)
  {
    for (int channel = 0; channel < format.channels; ++channel)
    {
      output = std::copy_n(&planar[(channel * format.Pixels() + pixel) * bytes], bytes, output);
    }
  }
}
} // namespace sono
