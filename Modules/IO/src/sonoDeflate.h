#pragma once

#include "sonoError.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <bit>
#include <memory>
#include <span>
#include <vector>

// All inline, since the plug-in for studies uses it too and does not link IO.
namespace sono
{
static_assert(std::endian::native == std::endian::little, "Pixels and checksums are written as they lie in memory.");

/** A block that is not compressed (RFC 1951, 3.2.4), of under 256 bytes. */
inline void AppendStoredBlock(std::span<const std::byte> bytes, std::vector<std::byte> & output)
{
  const auto length = static_cast<std::byte>(bytes.size());
  const std::array header{ std::byte{ 0 }, length, std::byte{ 0 }, ~length, ~std::byte{ 0 } };
  output.insert(output.end(), header.begin(), header.end());
  output.insert(output.end(), bytes.begin(), bytes.end());
}

/** Appends deflate blocks that end on a byte and refer to nothing before them, so that they can be strung together. */
inline void AppendDeflated(std::span<std::byte> input, std::vector<std::byte> & output)
{
  // With no history, ISA-L 2.30 hashes the address of its own state, so that its output would now and then depend on
  // the thread. A few bytes are therefore stored as they are, and serve as the history of the rest.
  constexpr std::size_t historyBytes = 4;
  constexpr std::size_t mostPartBytes = std::size_t{ 1 } << 26; // ISA-L counts in 32 bits
  thread_local std::vector<std::uint8_t> workspace(ISAL_DEF_LVL1_DEFAULT);
  const auto stream = std::make_unique<isal_zstream>();
  while (input.size() > historyBytes)
  {
    const auto history = input.first(historyBytes);
    const auto part = input.subspan(historyBytes, std::min(input.size() - historyBytes, mostPartBytes));
    AppendStoredBlock(history, output);
    const std::size_t start = output.size();
    const std::size_t overheadBytes = part.size() / 16 + 1024; // ample for data that do not shrink
    output.resize(start + part.size() + overheadBytes);
    isal_deflate_init(stream.get());
    stream->level = 1;
    stream->level_buf = workspace.data();
    stream->level_buf_size = workspace.size();
    stream->flush = FULL_FLUSH;
    isal_deflate_set_dict(stream.get(), reinterpret_cast<std::uint8_t *>(history.data()), history.size());
    stream->next_in = reinterpret_cast<std::uint8_t *>(part.data());
    stream->avail_in = part.size();
    stream->next_out = reinterpret_cast<std::uint8_t *>(output.data() + start);
    stream->avail_out = output.size() - start;
    if (const int status = isal_deflate(stream.get());
        status != COMP_OK || stream->avail_in > 0 || stream->avail_out == 0)
    {
      throw Error("Compression failed with ISA-L's code {}.", status);
    }
    output.resize(output.size() - stream->avail_out);
    input = input.subspan(historyBytes + part.size());
  }
  if (!input.empty())
  {
    AppendStoredBlock(input, output);
  }
}

/** The start and end of a zlib stream (RFC 1950), which MetaImage uses, or of a gzip one (RFC 1952), for NRRD. */
class DeflateWrapper
{
public:
  explicit DeflateWrapper(bool gzip)
    : m_Gzip(gzip)
    , m_Checksum(gzip ? 0 : 1) // CRC-32 starts at 0, and Adler-32 at 1
  {
  }

  std::string Start() const
  {
    // The mark, the method deflate, no flags, no time, and an unknown system.
    const std::string gzipHeader("\x1F\x8B\x08\0\0\0\0\0\0\xFF", 10);
    // Deflate with a window of 32 KiB, at the fastest level.
    const std::string zlibHeader = "\x78\x01";
    return m_Gzip ? gzipHeader : zlibHeader;
  }

  void Add(std::span<const std::byte> plain)
  {
    const auto * bytes = reinterpret_cast<const unsigned char *>(plain.data());
    m_Checksum =
      m_Gzip ? crc32_gzip_refl(m_Checksum, bytes, plain.size()) : isal_adler32(m_Checksum, bytes, plain.size());
    m_Length += plain.size();
  }

  std::string End() const
  {
    const auto bytesOf = [](std::uint32_t value)
    { return std::string(reinterpret_cast<const char *>(&value), sizeof value); };
    const std::string emptyLastBlock("\x03\0", 2);
    return emptyLastBlock + (m_Gzip ? bytesOf(m_Checksum) + bytesOf(m_Length) : bytesOf(__builtin_bswap32(m_Checksum)));
  }

private:
  bool m_Gzip;
  std::uint32_t m_Checksum;
  std::uint32_t m_Length = 0;
};

} // namespace sono
