#include "sonoRasterFrames.h"

#include "sonoError.h"
#include "sonoMemory.h"

#include <algorithm>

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
  , m_StoredType(header.storedType)
  , m_NumberBytes(header.storedType ? header.storedType->bytes : BytesOf(format.type))
  , m_FrameBytes(format.Pixels() * format.channels * m_NumberBytes)
  , m_StoredAxes(header.storedAxes)
{
  constexpr double mostBytes = 1e18; // so that the product below cannot overflow
  if (static_cast<double>(m_FrameBytes) * static_cast<double>(count) > mostBytes)
  {
    throw Error("{} is damaged: no file can hold the pixels that its header describes.", m_File.Name());
  }
  const std::size_t bytes = m_FrameBytes * count;
  const std::size_t stored = header.compressed ? header.compressedSize : bytes;
  const std::size_t present = m_File.Size() - std::min(header.compressed ? header.dataOffset : m_Offset, m_File.Size());
  if (present < stored)
  {
    throw Error("{} is cut off: it holds {} of its {} bytes of pixels{}. Copy it again from its source.", m_File.Name(),
                present, stored,
                header.compressed || !m_StoredAxes.empty()
                  ? ""
                  : fmt::format(", {} of {} frames", present / m_FrameBytes, count));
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

void RasterFrames::ReadData(std::size_t position, std::span<std::byte> bytes) const
{
  if (m_Inflater)
  {
    m_Inflater->Read(m_Offset + position, bytes);
  }
  else
  {
    m_File.Read(m_Offset + position, bytes);
  }
}

std::vector<std::byte> RasterFrames::ReadAllInOrder() const
{
  RequireMemory(static_cast<double>(m_FrameBytes * Count()), m_File.Name());
  std::vector<std::byte> ordered(m_FrameBytes * Count());
  // Whole runs of the fastest axis, about a megabyte at a time.
  constexpr std::size_t megabyte = std::size_t{ 1 } << 20;
  const auto [runSize, runStride] = m_StoredAxes[0];
  const std::size_t runBytes = runSize * m_NumberBytes;
  std::vector<std::byte> piece(runBytes * (1 + megabyte / runBytes));
  for (std::size_t done = 0; done < ordered.size(); done += piece.size())
  {
    piece.resize(std::min(piece.size(), ordered.size() - done));
    ReadData(done, piece);
    for (std::size_t run = 0; run < piece.size() / runBytes; ++run)
    {
      std::size_t rest = done / runBytes + run;
      std::size_t place = 0;
      for (const auto & [size, stride] : std::span(m_StoredAxes).subspan(1))
      {
        place += rest % size * stride;
        rest /= size;
      }
      const std::byte * from = &piece[run * runBytes];
      std::byte * to = &ordered[place * m_NumberBytes];
      for (std::size_t byte = 0, width = m_NumberBytes; byte < width; ++byte)
      {
        for (std::size_t step = 0; step < runSize; ++step)
        {
          to[step * runStride * width + byte] = from[step * width + byte];
        }
      }
    }
  }
  return ordered;
}

void RasterFrames::ReadAsStored(std::size_t frame, std::span<std::byte> numbers) const
{
  if (m_StoredAxes.empty())
  {
    ReadData(frame * m_FrameBytes, numbers);
    return;
  }
  if (const std::scoped_lock lock(m_Mutex); m_Ordered.empty())
  {
    m_Ordered = ReadAllInOrder();
  }
  std::copy_n(&m_Ordered[frame * m_FrameBytes], m_FrameBytes, numbers.begin());
}

void RasterFrames::Read(std::size_t frame, std::span<std::byte> pixels) const
{
  const auto & format = Format();
  if (m_StoredType)
  {
    std::vector<std::byte> stored(m_FrameBytes);
    ReadAsStored(frame, stored);
    ConvertToPixels(*m_StoredType, m_BigEndian, stored, pixels);
  }
  else
  {
    ReadAsStored(frame, pixels);
    if (m_BigEndian && m_NumberBytes > 1)
    {
      ReverseItems(pixels, m_NumberBytes, 1);
    }
  }

  const std::size_t rowBytes = format.columns * format.PixelBytes();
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
