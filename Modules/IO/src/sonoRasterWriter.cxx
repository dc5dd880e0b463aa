#include "sonoRasterWriter.h"

#include "sonoError.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <bit>
#include <memory>

namespace sono
{
namespace
{
static_assert(std::endian::native == std::endian::little, "Pixels and checksums are written as they lie in memory.");

/** Deflate blocks that end on a byte and refer to nothing before them, so that they can be strung together. */
void Deflate(std::span<std::byte> input, std::vector<std::byte> & output)
{
  constexpr std::size_t mostPartBytes = std::size_t{ 1 } << 26; // ISA-L counts in 32 bits
  output.clear();
  thread_local std::vector<std::uint8_t> workspace(ISAL_DEF_LVL1_DEFAULT);
  const auto stream = std::make_unique<isal_zstream>();
  while (!input.empty())
  {
    const auto part = input.first(std::min(input.size(), mostPartBytes));
    const std::size_t start = output.size();
    const std::size_t overheadBytes = part.size() / 64 + 1024; // ample for data that do not shrink
    output.resize(start + part.size() + overheadBytes);
    isal_deflate_stateless_init(stream.get());
    stream->level = 1;
    stream->level_buf = workspace.data();
    stream->level_buf_size = workspace.size();
    stream->flush = FULL_FLUSH;
    stream->next_in = reinterpret_cast<std::uint8_t *>(part.data());
    stream->avail_in = part.size();
    stream->next_out = reinterpret_cast<std::uint8_t *>(output.data() + start);
    stream->avail_out = output.size() - start;
    if (const int status = isal_deflate_stateless(stream.get()); status != COMP_OK)
    {
      throw Error("Compression failed with ISA-L's code {}.", status);
    }
    output.resize(output.size() - stream->avail_out);
    input = input.subspan(part.size());
  }
}

/** The start and end of a zlib stream (RFC 1950), which MetaImage uses, or of a gzip one (RFC 1952), for NRRD. */
class Wrapper
{
public:
  explicit Wrapper(bool gzip)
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

void WritePieces(OutputFile & file, const RasterPieces & pieces, std::optional<Wrapper> wrapper,
                 const Progress & progress)
{
  struct Piece
  {
    std::vector<std::byte> plain;
    std::vector<std::byte> packed;
  };
  // One round's pieces are written while the next are packed. Their buffers are kept, since new ones must be mapped.
  constexpr std::size_t piecesAtOnce = 8;
  std::vector<Piece> packing(piecesAtOnce);
  std::vector<Piece> ready(piecesAtOnce);
  std::size_t readyCount = 0;
  const auto writeReady = [&]
  {
    for (const Piece & piece : std::span(ready).first(readyCount))
    {
      if (wrapper)
      {
        wrapper->Add(piece.plain);
      }
      file.Append(wrapper ? piece.packed : piece.plain);
    }
  };

  file.Append(wrapper ? wrapper->Start() : "");
  for (std::size_t first = 0; first < pieces.count; first += piecesAtOnce)
  {
    const std::size_t count = std::min(piecesAtOnce, pieces.count - first);
    for (std::size_t i = 0; pieces.inOrder && i < count; ++i)
    {
      packing[i].plain = pieces.make(first + i);
    }
    const auto pack = [&](std::size_t i)
    {
      if (!pieces.inOrder)
      {
        packing[i].plain = pieces.make(first + i);
      }
      if (wrapper)
      {
        Deflate(packing[i].plain, packing[i].packed);
      }
    };
    const auto writeOrPack = [&](std::size_t task)
    {
      if (task == 0)
      {
        writeReady();
      }
      else
      {
        pack(task - 1);
      }
    };
    ParallelFor(count + 1, writeOrPack);
    std::swap(packing, ready);
    readyCount = count;
    progress(static_cast<double>(first + count) / static_cast<double>(pieces.count));
  }
  writeReady();
  file.Append(wrapper ? wrapper->End() : "");
}
} // namespace

bool IsRasterExtension(std::string_view extension)
{
  return extension == ".mha" || extension == ".mhd" || extension == ".nrrd" || extension == ".nhdr";
}

void WriteRaster(const Path & path, RasterHeader header, const RasterPieces & pieces, const Progress & progress)
{
  const auto extension = ExtensionOf(path);
  const bool nrrd = extension.starts_with(".n");
  const bool detached = extension == ".mhd" || extension == ".nhdr";
  const auto format = nrrd ? FormatNrrdHeader : FormatMetaImageHeader;
  const auto wrapper = header.compressed ? std::optional(Wrapper(nrrd)) : std::nullopt;

  if (detached)
  {
    const char * compressedExtension = nrrd ? ".raw.gz" : ".zraw";
    header.dataFile = path.stem().string() + (header.compressed ? compressedExtension : ".raw");
    if (header.dataFile.find_first_of("\r\n%") != std::string::npos || header.dataFile.starts_with("LIST") ||
        header.dataFile != Trim(header.dataFile))
    {
      throw Error("A header cannot name the data file \"{}\". Choose another name, or .mha or .nrrd.", header.dataFile);
    }
  }
  OutputFile data(detached ? path.parent_path() / header.dataFile : path);
  data.Append(detached ? "" : format(header));
  const std::size_t start = data.Size();
  WritePieces(data, pieces, wrapper, progress);
  header.compressedSize = data.Size() - start;

  const auto text = format(header);
  if (detached)
  {
    WriteText(path, text);
  }
  else
  {
    data.Overwrite(0, std::as_bytes(std::span(text)));
  }
  data.Close();
}
} // namespace sono
