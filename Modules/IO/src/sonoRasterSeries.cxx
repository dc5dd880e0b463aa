#include "sonoRasterSeries.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoRasterFrames.h"

namespace sono
{
namespace
{
class RasterPictureFrames : public FrameSource
{
public:
  RasterPictureFrames(const FrameFormat & format, std::vector<std::optional<RasterPicture>> pictures)
    : FrameSource(format, pictures.size())
    , m_Pictures(std::move(pictures))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    const auto & picture = m_Pictures[frame];
    if (!picture)
    {
      std::ranges::fill(pixels, std::byte{});
      return;
    }
    const RasterFrames stored(DataPathOf(picture->header, picture->path), picture->header, Format(), 1, {});
    stored.Read(0, pixels);
    stored.Verify();
  }

private:
  std::vector<std::optional<RasterPicture>> m_Pictures;
};

std::string DescribeRasterFormat(const FrameFormat & format)
{
  return fmt::format("{} x {} pixels of {} x {}", format.columns, format.rows, format.channels,
                     PixelTypeNames().WordFor(format.type));
}
} // namespace

RasterPicture::RasterPicture(Path headerPath)
  : path(std::move(headerPath))
  , header(ReadRasterHeader(InputFile(path)))
{
  const auto & sizes = header.sizes;
  if (sizes.size() < 2 || std::any_of(sizes.begin() + 2, sizes.end(), [](std::size_t size) { return size != 1; }))
  {
    throw Error("{} has the size {}. As one of a series, it must be one 2-D frame.", path.string(),
                fmt::join(sizes, " x "));
  }
  if (std::min(sizes[0], sizes[1]) == 0 || std::max(sizes[0], sizes[1]) > limits::frameSide || header.channels < 1 ||
      header.channels > 4)
  {
    throw Error("{} has {} x {} pixels in {} channels. Sides have 1 to {} pixels, in 1 to 4 channels.", path.string(),
                sizes[0], sizes[1], header.channels, limits::frameSide);
  }
  format = { static_cast<int>(sizes[0]), static_cast<int>(sizes[1]), header.channels, header.type };
}

std::shared_ptr<const FrameSource> FramesOfPictures(std::vector<std::optional<RasterPicture>> pictures)
{
  const RasterPicture * first = nullptr;
  for (const auto & picture : pictures)
  {
    first = !first && picture ? &*picture : first;
    if (picture && picture->format != first->format)
    {
      throw Error("{} has {}, and {} has {}. The frames of a sweep must be alike.", picture->path.string(),
                  DescribeRasterFormat(picture->format), first->path.filename().string(),
                  DescribeRasterFormat(first->format));
    }
  }
  if (!first)
  {
    throw Error("A series has no frames.");
  }
  const auto format = first->format;
  return std::make_shared<RasterPictureFrames>(format, std::move(pictures));
}
} // namespace sono
