#include "sonoIgtlFraming.h"
#include "sonoWireBytes.h"

#include <isa-l/crc64.h>

namespace sono
{
namespace
{
// From OpenIGTLink's specification.
constexpr std::size_t igtlTypeBytes = 12;
constexpr std::uint16_t igtlExtensionBytes = 12; // header version 2 adds three sizes and the message's ID
constexpr double igtlTicksInASecond = 0x1p32;    // a stamp has 32 bits of seconds, and 32 of their fraction

std::uint64_t IgtlCrc(std::string_view body)
{
  // ISA-L inverts the sum before and after, and the protocol does not.
  return ~crc64_ecma_norm(~std::uint64_t{}, reinterpret_cast<const unsigned char *>(body.data()), body.size());
}

std::string WithMetadata(std::string_view content, const Fields & metadata)
{
  constexpr std::uint16_t ascii = 3; // IANA's number for that encoding
  constexpr std::uint32_t messageId = 0;
  WireWriter index;
  std::string texts;
  index.Put<std::uint16_t>(metadata.size());
  for (const auto & [key, value] : metadata)
  {
    index.Put<std::uint16_t>(key.size()).Put(ascii).Put<std::uint32_t>(value.size());
    texts.append(key).append(value);
  }
  WireWriter body;
  body.Put(igtlExtensionBytes).Put<std::uint16_t>(index.bytes.size()).Put<std::uint32_t>(texts.size());
  return body.Put(messageId).bytes.append(content).append(index.bytes).append(texts);
}
} // namespace

const std::vector<std::pair<int, PixelType>> & IgtlScalarTypes()
{
  using enum PixelType;
  static const std::vector<std::pair<int, PixelType>> types{
    { 2, Int8 }, { 3, UInt8 }, { 4, Int16 }, { 5, UInt16 }, { 6, Int32 }, { 7, UInt32 }, { 10, Float }, { 11, Double }
  };
  return types;
}

IgtlHeader IgtlHeader::Parse(std::string_view start)
{
  WireReader reader(start);
  IgtlHeader header{ .version = reader.Next<std::uint16_t>(),
                     .type = reader.Name(igtlTypeBytes),
                     .device = reader.Name(igtlNameBytes),
                     .timeS = static_cast<double>(reader.Next<std::uint64_t>()) / igtlTicksInASecond,
                     .bodyBytes = reader.Next<std::uint64_t>(),
                     .crc = reader.Next<std::uint64_t>() };
  if (header.version < 1 || header.version > 3 || header.type.empty() ||
      !std::ranges::all_of(header.type, [](char c) { return c >= ' ' && c <= '~'; }))
  {
    throw Error("what it sends is not OpenIGTLink");
  }
  if (header.bodyBytes > largestBody)
  {
    throw Error("it announces a message of {} bytes, and the limit is {} MiB", header.bodyBytes, largestBody >> 20);
  }
  return header;
}

IgtlBody OpenIgtlBody(const IgtlHeader & header, std::string_view body)
{
  if (IgtlCrc(body) != header.crc)
  {
    throw Error("the CRC is wrong");
  }
  if (header.version == 1)
  {
    return { body };
  }
  WireReader reader(body);
  const std::size_t extensionBytes = reader.Next<std::uint16_t>();
  const std::size_t indexBytes = reader.Next<std::uint16_t>();
  const std::size_t metadataBytes = reader.Next<std::uint32_t>();
  // A size that is too small wraps around, and is refused as too large.
  constexpr std::size_t sizesBytes = 2 * sizeof(std::uint16_t) + sizeof(std::uint32_t); // just read
  reader.Take(extensionBytes - sizesBytes);
  IgtlBody opened{ reader.Take(reader.Left() - indexBytes - metadataBytes) };
  WireReader index(reader.Take(indexBytes));
  for (int entries = indexBytes > 0 ? index.Next<std::uint16_t>() : 0; entries > 0; --entries)
  {
    if (opened.metadata.size() == igtlMostFields)
    {
      throw Error("the message has too many fields");
    }
    const auto key = reader.Take(index.Next<std::uint16_t>());
    index.Next<std::uint16_t>(); // the value's encoding
    opened.metadata.emplace_back(key, reader.Take(index.Next<std::uint32_t>()));
  }
  return opened;
}

std::string EncodeIgtl(std::string_view type, std::string_view device, double timeS, std::string_view content,
                       Fields metadata)
{
  if (device.size() > igtlNameBytes)
  {
    metadata.emplace_back(igtlLongNameKey, device);
  }
  const std::string wrapped = metadata.empty() ? "" : WithMetadata(content, metadata);
  content = metadata.empty() ? content : wrapped;
  constexpr double leastStamp = 1;       // 0 means none
  constexpr double mostStamp = 0x1.fp63; // just within 64 bits
  const auto stamp =
    static_cast<std::uint64_t>(std::clamp(std::round(timeS * igtlTicksInASecond), leastStamp, mostStamp));
  WireWriter message;
  message.bytes.reserve(IgtlHeader::bytes + content.size());
  message.Put<std::uint16_t>(metadata.empty() ? 1 : 2)
    .Name(type, igtlTypeBytes)
    .Name(device, igtlNameBytes)
    .Put(stamp)
    .Put<std::uint64_t>(content.size())
    .Put(IgtlCrc(content))
    .bytes.append(content);
  return std::move(message.bytes);
}
} // namespace sono
