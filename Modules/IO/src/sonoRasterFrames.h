#pragma once

#include "sonoFrameSource.h"
#include "sonoInflater.h"
#include "sonoRasterHeader.h"

namespace sono
{
struct Flips
{
  bool columns = false;
  bool rows = false;
};

/** The frames in the data of a file, read when they are needed. If each is spread over the whole file, the first that
 *  is needed brings them all into memory. */
class RasterFrames : public FrameSource
{
public:
  /** Throws if the data are cut off. */
  RasterFrames(const Path & dataPath, const RasterHeader & header, const FrameFormat & format, std::size_t count,
               Flips flips);

  void Read(std::size_t frame, std::span<std::byte> pixels) const override;
  void Verify() const override;

private:
  void ReadData(std::size_t position, std::span<std::byte> bytes) const;
  void ReadAsStored(std::size_t frame, std::span<std::byte> numbers) const;
  std::vector<std::byte> ReadAllInOrder() const;

  InputFile m_File;
  std::size_t m_Offset; // of the first frame, in the file or in the decompressed stream
  bool m_BigEndian;
  Flips m_Flips;
  std::unique_ptr<Inflater> m_Inflater;
  std::optional<NumberType> m_StoredType;
  std::size_t m_NumberBytes;
  std::size_t m_FrameBytes; // as stored
  std::vector<StoredAxis> m_StoredAxes;
  mutable std::mutex m_Mutex;
  mutable std::vector<std::byte> m_Ordered;
};
} // namespace sono
