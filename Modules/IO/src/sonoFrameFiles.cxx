#include "sonoFrameFiles.h"

#include "sonoItkImageFile.h"
#include "sonoPictureFile.h"
#include "sonoPlugins.h"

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
    RequireWholePicture(m_Path);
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
} // namespace

bool IsFrameFile(const Path & path)
{
  return IsPicture(path) || ExtensionOf(path) == ".dcm" ||
         (std::filesystem::is_regular_file(path) && InputFile(path).ReadString(128, 4) == "DICM");
}

FrameFile ReadFrameFile(const Path & path)
{
  if (!IsPicture(path))
  {
    return LoadPlugin<DicomPlugin>("Dicom").read(path);
  }
  auto sweep = Sweep::FromPixels(std::make_shared<PictureFrames>(OpenPicture(path), path));
  sweep->name = path.string();
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.frameFields.assign(sweep->frames.size(), { { fileNameField, path.filename().string() } });
  return { sweep };
}
} // namespace sono
