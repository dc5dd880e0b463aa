#include "sonoFrameSource.h"

#include "sonoError.h"
#include "sonoMemory.h"

namespace sono
{
std::vector<std::byte> FrameSource::ReadStored(std::size_t frame) const
{
  std::vector<std::byte> stored(m_Format.Bytes());
  Read(frame, stored);
  return stored;
}

Plane FrameSource::ReadGrey(std::size_t frame) const
{
  Plane grey(m_Format.columns, m_Format.rows);
  LoadGrey(m_Format.type, m_Format.channels, ReadStored(frame).data(), grey.values);
  return grey;
}

std::vector<Plane> FrameSource::ReadChannels(std::size_t frame) const
{
  Eigen::ArrayXXf values(m_Format.channels, m_Format.Pixels());
  LoadGrey(m_Format.type, 1, ReadStored(frame).data(), { values.data(), static_cast<std::size_t>(values.size()) });
  std::vector<Plane> channels(m_Format.channels, Plane(m_Format.columns, m_Format.rows));
  for (int channel = 0; channel < m_Format.channels; ++channel)
  {
    ArrayOf(channels[channel]) = values.row(channel).transpose();
  }
  return channels;
}

std::shared_ptr<const FrameSource> MapChannels(const std::shared_ptr<const FrameSource> & source,
                                               const FrameFormat & format,
                                               std::function<std::vector<Plane>(std::vector<Plane>)> change)
{
  const auto compute = [=, change = std::move(change)](std::size_t frame, std::span<std::byte> pixels)
  {
    const auto channels = change(source->ReadChannels(frame));
    Eigen::ArrayXXf values(format.channels, format.Pixels());
    for (int channel = 0; channel < format.channels; ++channel)
    {
      values.row(channel) = ArrayOf(channels.at(channel)).transpose();
    }
    StoreAs(format.type, { values.data(), static_cast<std::size_t>(values.size()) }, pixels.data());
  };
  return std::make_shared<ComputedFrames>(format, source->Count(), source, compute);
}

std::shared_ptr<const FrameSource> MapPlanes(const std::shared_ptr<const FrameSource> & source,
                                             const FrameFormat & format, std::function<Plane(Plane)> change)
{
  return MapChannels(source, format,
                     [change = std::move(change)](std::vector<Plane> channels)
                     {
                       for (Plane & channel : channels)
                       {
                         channel = change(std::move(channel));
                       }
                       return channels;
                     });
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
