#include "sonoFrameFiles.h"

#include "sonoItkImageFile.h"
#include "sonoPictureFile.h"
#include "sonoPlugins.h"
#include "sonoSgiImage.h"

#include <mutex>

namespace sono
{
namespace
{
/** A single picture is read whenever it is needed. A stack can only be read whole, so it is kept. */
class PictureFrames : public FrameSource
{
public:
  PictureFrames(const ItkImageFile & file, Path path)
    : FrameSource(
        { static_cast<int>(file.Size(0)), static_cast<int>(file.Size(1)), file.Channels() >= 3 ? 3 : 1, file.Type() },
        file.Size(2))
    , m_Path(std::move(path))
    , m_StoredBytes(file.Channels() * BytesOf(file.Type()))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    const auto single = Count() == 1 ? Load() : std::vector<std::byte>();
    if (Count() > 1)
    {
      std::call_once(m_Loaded, [&] { m_Stack = Load(); });
    }
    const std::byte * stored = (Count() == 1 ? single : m_Stack).data() + frame * Format().Pixels() * m_StoredBytes;
    // Without any alpha.
    const std::size_t run = m_StoredBytes == Format().PixelBytes() ? Format().Bytes() : Format().PixelBytes();
    for (std::size_t done = 0; done < Format().Bytes(); done += run, stored += m_StoredBytes)
    {
      std::copy_n(stored, run, &pixels[done]);
    }
  }

private:
  std::vector<std::byte> Load() const
  {
    auto stored = OpenPicture(m_Path).ReadStored();
    if (stored.size() != Count() * Format().Pixels() * m_StoredBytes)
    {
      throw Error("{} changed while it was in use.", m_Path.string());
    }
    return stored;
  }

  Path m_Path;
  std::size_t m_StoredBytes;
  mutable std::once_flag m_Loaded;
  mutable std::vector<std::byte> m_Stack;
};

class SgiFrame : public FrameSource
{
public:
  explicit SgiFrame(Path path)
    : FrameSource(SgiImage::FormatOf(path, InputFile(path).ReadString(0, SgiImage::headerBytes)), 1)
    , m_Path(std::move(path))
  {
  }

  void Read(std::size_t, std::span<std::byte> pixels) const override
  {
    const auto stored = SgiImage::Decode(m_Path, InputFile(m_Path).ReadString(0, std::string::npos));
    if (stored.size() != pixels.size())
    {
      throw Error("{} changed while it was in use.", m_Path.string());
    }
    std::ranges::copy(stored, pixels.begin());
  }

private:
  Path m_Path;
};
} // namespace

bool IsVideo(const Path & path)
{
  return std::ranges::count(SplitWords(".mp4 .m4v .mov .avi .mkv .webm .mpg .mpeg .m2v .vob .ts .mts .m2ts .wmv"),
                            ExtensionOf(path)) > 0;
}

bool IsFramePicture(const Path & path)
{
  return IsPicture(path) || std::ranges::count(SplitWords(".rgb .rgba .sgi .bw"), ExtensionOf(path)) > 0;
}

bool IsFrameFile(const Path & path)
{
  constexpr std::size_t preambleBytes = 128; // before the mark: DICOM PS3.10, 7.1
  return IsFramePicture(path) || ExtensionOf(path) == ".dcm" ||
         (std::filesystem::is_regular_file(path) && InputFile(path).ReadString(preambleBytes, 4) == "DICM");
}

FrameFile ReadFrameFile(const Path & path)
{
  if (!IsFramePicture(path))
  {
    return LoadPlugin<DicomPlugin>("Dicom").read(path, [](const VideoSource & video)
                                                 { return LoadPlugin<VideoPlugin>("Video").readSource(video); });
  }
  auto sweep = IsPicture(path) ? Sweep::FromPixels(std::make_shared<PictureFrames>(OpenPicture(path), path))
                               : Sweep::FromPixels(std::make_shared<SgiFrame>(path));
  sweep->name = path.string();
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.frameFields.assign(sweep->frames.size(), { { fileNameField, path.filename().string() } });
  return { sweep };
}
} // namespace sono
