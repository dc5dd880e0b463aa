#include "sonoRasterFrames.h"

#include "sonoError.h"

namespace sono
{
namespace
{
/** Within each group of `groupBytes`, reverses the order of the items of `itemBytes`. */
void ReverseItems(std::span<std::byte> bytes, std::size_t groupBytes, std::size_t itemBytes)
{
  for (std::byte * group = bytes.data(); group != bytes.data() + bytes.size(); group += groupBytes)
  {
    if (itemBytes == 1)
    {
      std::reverse(group, group + groupBytes);
      continue;
    }
    for (std::byte *low = group, *high = group + groupBytes - itemBytes; low < high;
         low += itemBytes, high -= itemBytes)
    {
      std::swap_ranges(low, low + itemBytes, high);
    }
  }
}
} // namespace

RasterFrames::RasterFrames(const Path & dataPath, const RasterHeader & header, const FrameFormat & format,
                           std::size_t count, Flips flips)
  : FrameSource(format, count)
  , m_File(dataPath)
  , m_Offset(header.skippedBytes + (header.compressed ? 0 : header.dataOffset))
  , m_BigEndian(header.bigEndian)
  , m_Flips(flips)
{
  const std::size_t bytes = format.Bytes() * count;
  const std::size_t stored = header.compressed ? header.compressedSize : bytes;
  const std::size_t present = m_File.Size() - std::min(header.compressed ? header.dataOffset : m_Offset, m_File.Size());
  if (present < stored)
  {
    throw Error("{} is cut off: it holds {} of its {} bytes of pixels{}. Copy it again from its source.", m_File.Name(),
                present, stored,
                header.compressed ? "" : fmt::format(", {} of {} frames", present / format.Bytes(), count));
  }
  if (header.dataEndsFile && !header.compressed)
  {
    m_Offset = m_File.Size() - stored;
  }
  if (header.compressed)
  {
    m_Inflater = std::make_unique<Inflater>(m_File, header.dataOffset, m_Offset + bytes);
  }
}

void RasterFrames::Read(std::size_t frame, std::span<std::byte> pixels) const
{
  const auto & format = Format();
  if (m_Inflater)
  {
    m_Inflater->Read(m_Offset + frame * format.Bytes(), pixels);
  }
  else
  {
    m_File.Read(m_Offset + frame * format.Bytes(), pixels);
  }

  const std::size_t rowBytes = format.columns * format.PixelBytes();
  if (m_BigEndian && BytesOf(format.type) > 1)
  {
    ReverseItems(pixels, BytesOf(format.type), 1);
  }
  if (m_Flips.columns)
  {
    ReverseItems(pixels, rowBytes, format.PixelBytes());
  }
  if (m_Flips.rows)
  {
    ReverseItems(pixels, format.Bytes(), rowBytes);
  }
}

void RasterFrames::Verify() const
{
  if (m_Inflater)
  {
    m_Inflater->Verify();
  }
}
} // namespace sono
