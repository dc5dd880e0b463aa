#include "sonoJoinedFiles.h"

#include "sonoError.h"
#include "sonoLimits.h"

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

std::shared_ptr<const FrameSource> JoinPixels(const std::string & name, std::span<const FrameFile> files)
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
      throw Error("{} has more than {} frames.", name, limits::frames);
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
  constexpr double sameShare = 1e-3; // sizes are written with few digits
  const auto sizeOf = [](const Sweep & sweep) { return sweep.recording->pixelSizeMm.value_or(Vector2::Ones()); };
  return sizeOf(a).isApprox(sizeOf(b), sameShare);
}

/** The first file with the pixel size that most have. It changes with the scanner's depth. */
const Sweep & TypicalOf(std::span<const FrameFile> files)
{
  std::vector<std::pair<const Sweep *, std::size_t>> kinds;
  for (const auto & file : files)
  {
    const auto kind =
      std::ranges::find_if(kinds, [&](const auto & known) { return SamePixelSize(*known.first, *file.sweep); });
    if (kind == kinds.end())
    {
      kinds.emplace_back(file.sweep, file.sweep->frames.size());
    }
    else
    {
      kind->second += file.sweep->frames.size();
    }
  }
  return *std::ranges::max_element(kinds, {}, &decltype(kinds)::value_type::second)->first;
}

/** Clocks that count whole seconds cannot tell the frames apart, and make loops overlap. */
bool ClocksTellFramesApart(std::span<const FrameFile> files)
{
  double lastS = -std::numeric_limits<double>::infinity();
  for (const auto & file : files)
  {
    if (!file.clockS || *file.clockS <= lastS)
    {
      return false;
    }
    lastS = *file.clockS + file.sweep->frames.back().timeS.value_or(0);
  }
  return true;
}

void WarnOfMixedFiles(std::span<const FrameFile> files, bool clocked, Sweep & sweep)
{
  std::set<std::string> series;
  std::ranges::for_each(files, [&](const FrameFile & file) { series.insert(file.series); });
  if (series.size() > 1)
  {
    sweep.warnings.push_back(
      fmt::format("{} holds {} DICOM series. They are taken as one sweep.", sweep.name, series.size()));
  }
  if (files[0].isDicom && files.size() > 1 && sweep.frames.size() > files.size() && !clocked)
  {
    sweep.warnings.push_back(fmt::format("{}: the clocks of its {} files do not tell when each loop began. They are "
                                         "taken as one sweep without times; name a file to read it alone.",
                                         sweep.name, files.size()));
  }
}

/** The transforms that every file has for its frames, at the joined frames' times. */
PoseTracks JoinTracks(std::span<const FrameFile> files, std::span<const Frame> frames)
{
  PoseTracks joined;
  for (const auto & file : files)
  {
    for (const auto & [name, track] : file.sweep->recording->tracks)
    {
      std::ranges::copy(track.samples, std::back_inserter(joined[name].samples));
    }
  }
  std::erase_if(joined, [&](const auto & entry) { return entry.second.samples.size() != frames.size(); });
  for (auto & [name, track] : joined)
  {
    std::ranges::transform(frames, std::back_inserter(track.timesS),
                           [](const Frame & frame) { return frame.timeS.value_or(NAN); });
  }
  return joined;
}
} // namespace

Sweep::Pointer JoinFiles(const std::string & name, std::span<const FrameFile> files)
{
  auto sweep = Sweep::FromPixels(JoinPixels(name, files));
  const Sweep & typical = TypicalOf(files);
  sweep->name = name;
  sweep->mask = typical.mask;
  sweep->warnings = files[0].sweep->warnings;
  if (&typical != files[0].sweep)
  {
    std::ranges::copy(typical.warnings, std::back_inserter(sweep->warnings));
  }
  sweep->frames.clear();
  Recording & recording = sweep->EditRecording();
  recording = *typical.recording;
  recording.files.clear();
  recording.frameFields.clear();
  const bool clocked = ClocksTellFramesApart(files);
  for (const auto & file : files)
  {
    const Sweep & part = *file.sweep;
    for (Frame frame : part.frames)
    {
      if (files.size() > 1)
      {
        const bool timed = clocked && (frame.timeS || part.frames.size() == 1);
        const double startS = file.clockS.value_or(0) - files[0].clockS.value_or(0);
        frame.timeS = timed ? std::optional(startS + frame.timeS.value_or(0)) : std::nullopt;
      }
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
    if (!part.recording->frameFields.empty() || !recording.frameFields.empty())
    {
      recording.frameFields.resize(sweep->frames.size() - part.frames.size());
      std::ranges::copy(part.recording->frameFields, std::back_inserter(recording.frameFields));
      recording.frameFields.resize(sweep->frames.size());
    }
    if (part.frames.size() > 1 && &part != &typical && &file != files.data())
    {
      std::ranges::copy(part.warnings, std::back_inserter(sweep->warnings));
    }
  }
  recording.tracks = JoinTracks(files, sweep->frames);
  WarnOfMixedFiles(files, clocked, *sweep);
  return sweep;
}
} // namespace sono
