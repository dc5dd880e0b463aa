#pragma once

#include "sonoPixelType.h"
#include "sonoPlane.h"

#include <memory>
#include <span>
#include <vector>

namespace sono
{
/** A recording of a tracker alone has no columns and no rows. */
struct FrameFormat
{
  int columns = 0;
  int rows = 0;
  int channels = 1;
  PixelType type = PixelType::UInt8;

  std::size_t Pixels() const { return static_cast<std::size_t>(columns) * rows; }
  std::size_t PixelBytes() const { return channels * BytesOf(type); }
  std::size_t Bytes() const { return Pixels() * PixelBytes(); }
  bool operator==(const FrameFormat &) const = default;
};

/** Hands out the pixels of a sweep when they are needed. Any thread may read; ascending order is the fastest. */
class FrameSource
{
public:
  FrameSource(const FrameFormat & format, std::size_t count)
    : m_Format(format)
    , m_Count(count)
  {
  }
  virtual ~FrameSource() = default;

  const FrameFormat & Format() const { return m_Format; }
  std::size_t Count() const { return m_Count; }

  /** Fills Format().Bytes() bytes: channel fastest, then column, then row. */
  virtual void Read(std::size_t frame, std::span<std::byte> pixels) const = 0;

  /** Throws if a checksum shows that frames which were read are damaged. */
  virtual void Verify() const {}

  Plane ReadGrey(std::size_t frame) const;
  std::vector<Plane> ReadChannels(std::size_t frame) const;
  std::vector<std::byte> ReadStored(std::size_t frame) const;

private:
  FrameFormat m_Format;
  std::size_t m_Count;
};

/** Frames that a function makes when they are read, from those of another source. */
class ComputedFrames : public FrameSource
{
public:
  using Compute = std::function<void(std::size_t frame, std::span<std::byte> pixels)>;

  ComputedFrames(const FrameFormat & format, std::size_t count, std::shared_ptr<const FrameSource> origin,
                 Compute compute)
    : FrameSource(format, count)
    , m_Origin(std::move(origin))
    , m_Compute(std::move(compute))
  {
  }
  void Read(std::size_t frame, std::span<std::byte> pixels) const override { m_Compute(frame, pixels); }
  void Verify() const override { m_Origin->Verify(); }

private:
  std::shared_ptr<const FrameSource> m_Origin;
  Compute m_Compute;
};

/** Each frame's channels, changed by a function that gives them in the new format. */
std::shared_ptr<const FrameSource> MapChannels(const std::shared_ptr<const FrameSource> & source,
                                               const FrameFormat & format,
                                               std::function<std::vector<Plane>(std::vector<Plane>)> change);
/** The same, with one change for every channel. */
std::shared_ptr<const FrameSource> MapPlanes(const std::shared_ptr<const FrameSource> & source,
                                             const FrameFormat & format, std::function<Plane(Plane)> change);

/** Frames held in memory, one after the other. */
class MemoryFrames : public FrameSource
{
public:
  MemoryFrames(const FrameFormat & format, std::size_t count);

  /** Stores planes of one size as `type`. */
  MemoryFrames(std::span<const Plane> planes, PixelType type);

  std::span<std::byte> Pixels(std::size_t frame);
  void Read(std::size_t frame, std::span<std::byte> pixels) const override;

private:
  std::vector<std::byte> m_Bytes;
};
} // namespace sono
