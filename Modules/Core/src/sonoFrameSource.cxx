#include "sonoFrameSource.h"

#include "sonoError.h"
#include "sonoMemory.h"

namespace sono
{
Plane FrameSource::ReadGrey(std::size_t frame) const
{
  std::vector<std::byte> stored(m_Format.Bytes());
  Read(frame, stored);
  Plane grey(m_Format.columns, m_Format.rows);
  LoadGrey(m_Format.type, m_Format.channels, stored.data(), grey.values);
  return grey;
}

MemoryFrames::MemoryFrames(const FrameFormat & format, std::size_t count)
  : FrameSource(format, count)
{
  RequireMemory(static_cast<double>(format.Bytes()) * static_cast<double>(count),
                fmt::format("A sweep of {} frames of {} x {} pixels", count, format.columns, format.rows));
  m_Bytes.resize(format.Bytes() * count);
}

MemoryFrames::MemoryFrames(std::span<const Plane> planes, PixelType type)
  : MemoryFrames(planes.empty() ? FrameFormat{} : FrameFormat{ planes[0].columns, planes[0].rows, 1, type },
                 planes.size())
{
  for (std::size_t frame = 0; frame < planes.size(); ++frame)
  {
    if (planes[frame].columns != Format().columns || planes[frame].rows != Format().rows)
    {
      throw Error("Frame {} differs in size from frame 0.", frame);
    }
    StoreAs(type, planes[frame].values, Pixels(frame).data());
  }
}

std::span<std::byte> MemoryFrames::Pixels(std::size_t frame)
{
  return std::span(m_Bytes).subspan(frame * Format().Bytes(), Format().Bytes());
}

void MemoryFrames::Read(std::size_t frame, std::span<std::byte> pixels) const
{
  std::copy_n(m_Bytes.data() + frame * Format().Bytes(), Format().Bytes(), pixels.data());
}
} // namespace sono
