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

/** The frames in the data of a MetaImage or NRRD file, read when they are needed. */
class RasterFrames : public FrameSource
{
public:
  /** Throws if the data are cut off. */
  RasterFrames(const Path & dataPath, const RasterHeader & header, const FrameFormat & format, std::size_t count,
               Flips flips);

  void Read(std::size_t frame, std::span<std::byte> pixels) const override;
  void Verify() const override;

private:
  InputFile m_File;
  std::size_t m_Offset; // of the first frame, in the file or in the decompressed stream
  bool m_BigEndian;
  Flips m_Flips;
  std::unique_ptr<Inflater> m_Inflater;
};
} // namespace sono
