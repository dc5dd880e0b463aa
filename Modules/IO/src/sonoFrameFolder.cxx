#include "sonoError.h"
#include "sonoFrameFiles.h"
#include "sonoLimits.h"
#include "sonoPictureFile.h"
#include "sonoSweepFile.h"

#include <set>

namespace sono
{
namespace
{
/** The frames of several files, one after the other. Grey frames among colour ones become colour. */
class JoinedFrames : public FrameSource
{
public:
  using Place = std::pair<std::shared_ptr<const FrameSource>, std::size_t>;

  JoinedFrames(const FrameFormat & format, std::vector<Place> places)
    : FrameSource(format, places.size())
    , m_Places(std::move(places))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    const auto & [source, index] = m_Places[frame];
    if (source->Format() == Format())
    {
      source->Read(index, pixels);
      return;
    }
    const auto grey = source->ReadStored(index);
    const std::size_t bytes = BytesOf(Format().type);
    for (std::size_t value = 0; value < 3 * Format().Pixels(); ++value)
    {
      std::copy_n(&grey[value / 3 * bytes], bytes, &pixels[value * bytes]);
    }
  }

private:
  std::vector<Place> m_Places;
};

std::vector<FrameFile> FrameFilesIn(const Path & folder)
{
  std::vector<Path> paths;
  for (const auto & entry : std::filesystem::directory_iterator(folder))
  {
    // macOS leaves a hidden ._ file beside each one that it copies.
    if (!entry.path().filename().string().starts_with('.') && !entry.is_directory() && IsFrameFile(entry.path()))
    {
      paths.push_back(entry.path());
    }
  }
  std::ranges::sort(paths, NaturallyBefore, [](const Path & file) { return std::string_view(file.native()); });
  const auto pictures = std::stable_partition(paths.begin(), paths.end(), std::not_fn(IsFramePicture));
  std::vector<FrameFile> files;
  std::transform(paths.begin(), pictures, std::back_inserter(files), ReadFrameFile);
  std::erase_if(files, [](const FrameFile & file) { return !file.sweep; });
  if (files.empty())
  {
    std::transform(pictures, paths.end(), std::back_inserter(files), ReadFrameFile);
  }
  else if (pictures != paths.end())
  {
    files[0].sweep->warnings.push_back(fmt::format("{} holds DICOM images, so its {} other pictures are passed over.",
                                                   folder.string(), paths.end() - pictures));
  }
  if (files.empty())
  {
    throw Error("The folder {} holds no DICOM image and no PNG, JPEG, BMP, TIFF or SGI picture.", folder.string());
  }
  return files;
}

std::shared_ptr<const FrameSource> JoinPixels(const Path & folder, std::span<const FrameFile> files)
{
  FrameFormat format = files[0].sweep->Format();
  std::vector<JoinedFrames::Place> places;
  for (const auto & file : files)
  {
    const auto & own = file.sweep->Format();
    if (own.columns != format.columns || own.rows != format.rows || own.type != format.type)
    {
      const auto describe = [](const FrameFormat & of)
      { return fmt::format("{} x {} pixels of {}", of.columns, of.rows, PixelTypeNames().WordFor(of.type)); };
      throw Error("{} has {}, and {} has {}. The frames of a sweep must agree.", file.sweep->name, describe(own),
                  Path(files[0].sweep->name).filename().string(), describe(format));
    }
    if (places.size() + file.sweep->frames.size() > limits::frames)
    {
      throw Error("{} has more than {} frames.", folder.string(), limits::frames);
    }
    format.channels = std::max(format.channels, own.channels);
    for (std::size_t index = 0; index < file.sweep->frames.size(); ++index)
    {
      places.emplace_back(file.sweep->pixels, index);
    }
  }
  return std::make_shared<JoinedFrames>(format, std::move(places));
}

bool SamePixelSize(const Sweep & a, const Sweep & b)
{
  return a.recording->pixelSizeMm.value_or(Vector2::Ones())
    .isApprox(b.recording->pixelSizeMm.value_or(Vector2::Ones()), 1e-3);
}

/** The first file with the pixel size that most have. It changes with the scanner's depth. */
const Sweep & TypicalOf(std::span<const FrameFile> files)
{
  std::vector<std::pair<const Sweep *, std::size_t>> kinds;
  for (const auto & file : files)
  {
    const auto kind =
      std::ranges::find_if(kinds, [&](const auto & known) { return SamePixelSize(*known.first, *file.sweep); });
    (kind == kinds.end() ? kinds.emplace_back(file.sweep, 0) : *kind).second += file.sweep->frames.size();
  }
  return *std::ranges::max_element(kinds, {}, &decltype(kinds)::value_type::second)->first;
}

void WarnOfMixedFiles(std::span<const FrameFile> files, Sweep & sweep)
{
  std::set<std::string> series;
  std::ranges::for_each(files, [&](const FrameFile & file) { series.insert(file.series); });
  if (series.size() > 1)
  {
    sweep.warnings.push_back(
      fmt::format("{} holds {} DICOM series. They are taken as one sweep.", sweep.name, series.size()));
  }
  else if (!std::ranges::is_sorted(files, {}, &FrameFile::instance))
  {
    sweep.warnings.push_back(fmt::format(
      "{}: the files are taken in the order of their names, which is not that of their DICOM instance numbers.",
      sweep.name));
  }
}

Sweep::Pointer JoinFiles(const Path & folder, std::span<const FrameFile> files)
{
  auto sweep = Sweep::FromPixels(JoinPixels(folder, files));
  const Sweep & typical = TypicalOf(files);
  sweep->name = folder.string();
  sweep->mask = typical.mask;
  sweep->warnings = files[0].sweep->warnings;
  if (&typical != files[0].sweep)
  {
    std::ranges::copy(typical.warnings, std::back_inserter(sweep->warnings));
  }
  sweep->frames.clear();
  Recording & recording = sweep->EditRecording() = *typical.recording;
  recording.files.clear();
  recording.frameFields.clear();
  // Clocks that count whole seconds cannot tell the frames apart.
  const bool clocked =
    files[0].clockS && std::ranges::adjacent_find(files, std::greater_equal(), &FrameFile::clockS) == files.end();
  for (const auto & file : files)
  {
    const Sweep & part = *file.sweep;
    for (Frame frame : part.frames)
    {
      const bool timed = clocked && (frame.timeS || part.frames.size() == 1);
      frame.timeS = files.size() == 1 ? frame.timeS
                    : timed           ? std::optional(*file.clockS - *files[0].clockS + frame.timeS.value_or(0))
                                      : std::nullopt;
      if (!SamePixelSize(part, typical))
      {
        frame.LeaveOut(FrameStatus::NoImage, "the pixel size is not that of the other frames");
      }
      sweep->frames.push_back(frame);
    }
    recording.files.push_back(part.name);
    for (const auto & field : part.recording->patient)
    {
      if (std::ranges::count(recording.patient, field) == 0)
      {
        recording.patient.push_back(field);
      }
    }
    std::ranges::copy(part.recording->frameFields, std::back_inserter(recording.frameFields));
  }
  WarnOfMixedFiles(files, *sweep);
  return sweep;
}
} // namespace

std::vector<Sweep::Pointer> ReadFrameFolder(const Path & folder)
{
  return { JoinFiles(folder, FrameFilesIn(folder)) };
}

std::vector<Sweep::Pointer> ReadSweepsBySize(const Path & folder)
{
  std::map<std::pair<int, int>, std::vector<FrameFile>> bySize;
  for (const auto & file : FrameFilesIn(folder))
  {
    bySize[{ file.sweep->Format().columns, file.sweep->Format().rows }].push_back(file);
  }
  std::vector<Sweep::Pointer> sweeps;
  std::ranges::transform(bySize, std::back_inserter(sweeps),
                         [&](const auto & group) { return JoinFiles(folder, group.second); });
  return sweeps;
}
} // namespace sono
