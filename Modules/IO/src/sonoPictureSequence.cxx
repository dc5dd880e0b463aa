#include "sonoPictureSequence.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoPictureFile.h"
#include "sonoSweepFile.h"

namespace sono
{
namespace
{
/** Frames in files of their own, read when they are needed. Grey frames among colour ones become colour. */
class PictureFrames : public FrameSource
{
public:
  PictureFrames(const FrameFormat & format, std::vector<Path> files)
    : FrameSource(format, files.size())
    , m_Files(std::move(files))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    const auto file = OpenPicture(m_Files[frame]);
    const auto stored = file.ReadStored();
    const std::size_t bytes = BytesOf(Format().type);
    const std::size_t channels = file.Channels();
    if (stored.size() != Format().Pixels() * channels * bytes)
    {
      throw Error("{} changed while it was in use.", m_Files[frame].string());
    }
    if (static_cast<int>(channels) == Format().channels)
    {
      std::ranges::copy(stored, pixels.begin());
      return;
    }
    std::byte * output = pixels.data();
    for (std::size_t pixel = 0; pixel < Format().Pixels(); ++pixel)
    {
      for (int channel = 0; channel < Format().channels; ++channel)
      {
        output = std::copy_n(&stored[(pixel * channels + (channels >= 3 ? channel : 0)) * bytes], bytes, output);
      }
    }
  }

private:
  std::vector<Path> m_Files;
};

std::vector<Path> PicturesIn(const Path & folder)
{
  std::vector<Path> files;
  for (const auto & entry : std::filesystem::directory_iterator(folder))
  {
    // macOS leaves a hidden ._ file beside each one that it copies.
    if (IsPicture(entry.path()) && !entry.path().filename().string().starts_with('.') && !entry.is_directory())
    {
      files.push_back(entry.path());
    }
  }
  if (files.empty())
  {
    throw Error("The folder {} holds no PNG, JPEG, BMP or TIFF picture.", folder.string());
  }
  std::ranges::sort(files, NaturallyBefore, [](const Path & file) { return std::string_view(file.native()); });
  return files;
}

FrameFormat FormatOfPicture(const Path & path)
{
  const auto file = OpenPicture(path);
  return { static_cast<int>(file.Size(0)), static_cast<int>(file.Size(1)), file.Channels() >= 3 ? 3 : 1, file.Type() };
}

Sweep::Pointer SweepOfPictures(const Path & path, const std::vector<Path> & files)
{
  auto format = FormatOfPicture(files[0]);
  const auto recording = std::make_shared<Recording>();
  for (const auto & file : files)
  {
    const auto own = FormatOfPicture(file);
    if (own.columns != format.columns || own.rows != format.rows || own.type != format.type)
    {
      const auto describe = [](const FrameFormat & of)
      { return fmt::format("{} x {} pixels of {}", of.columns, of.rows, PixelTypeNames().WordFor(of.type)); };
      throw Error("{} has {}, and {} has {}. The frames of a sweep must agree.", file.string(), describe(own),
                  files[0].filename().string(), describe(format));
    }
    format.channels = std::max(format.channels, own.channels);
    recording->files.push_back(file.string());
    recording->frameFields.push_back({ { fileNameField, file.filename().string() } });
  }
  auto sweep = Sweep::FromPixels(std::make_shared<PictureFrames>(format, files));
  sweep->name = path.string();
  sweep->recording = recording;
  return sweep;
}
} // namespace

bool NaturallyBefore(std::string_view a, std::string_view b)
{
  // Padded with zeros to one length, numbers compare as text.
  const auto keyOf = [](std::string_view name)
  {
    constexpr std::size_t longestNumber = 30;
    std::string key;
    while (!name.empty())
    {
      const auto digits = name.substr(0, name.find_first_not_of("0123456789"));
      key += digits.empty() ? ToLower(name.substr(0, 1)) : fmt::format("{:0>{}}", digits, longestNumber);
      name.remove_prefix(std::max<std::size_t>(1, digits.size()));
    }
    return key;
  };
  return std::pair(keyOf(a), a) < std::pair(keyOf(b), b);
}

Sweep::Pointer ReadPictureSequence(const Path & path)
{
  return SweepOfPictures(path, std::filesystem::is_directory(path) ? PicturesIn(path) : std::vector{ path });
}

std::vector<Sweep::Pointer> ReadSweepsBySize(const Path & folder)
{
  std::map<std::pair<int, int>, std::vector<Path>> bySize;
  for (const auto & file : PicturesIn(folder))
  {
    const auto format = FormatOfPicture(file);
    bySize[{ format.columns, format.rows }].push_back(file);
  }
  std::vector<Sweep::Pointer> sweeps;
  std::ranges::transform(bySize, std::back_inserter(sweeps),
                         [&](const auto & group) { return SweepOfPictures(folder, group.second); });
  return sweeps;
}

} // namespace sono
