#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoPlusSequence.h"
#include "sonoRasterFrames.h"

#include <charconv>
#include <set>

namespace sono
{
namespace
{
struct SequenceShape
{
  FrameFormat format;
  std::size_t frames = 0;
};

SequenceShape ShapeOf(const RasterHeader & header, const std::string & name)
{
  const auto & sizes = header.sizes;
  if (sizes.size() < 2 || sizes.size() > 4)
  {
    throw Error("{} has {} axes; a sequence has columns, rows and frames.", name, sizes.size());
  }
  if (sizes.size() == 4 && sizes[2] > 1 && sizes[3] > 1)
  {
    throw Error("{} holds 3-D frames of {} slices each. Sonoweave works on 2-D frames.", name, sizes[2]);
  }
  const std::size_t frames =
    sizes.size() == 2 ? 1 : sizes.back() * (sizes.size() == 4 ? std::max<std::size_t>(sizes[2], 1) : 1);
  if (std::max(sizes[0], sizes[1]) > limits::frameSide || frames > limits::frames || frames == 0)
  {
    throw Error("{} has {} frames of {} x {} pixels. A sweep has 1 to {} frames, with sides of up to {} pixels.", name,
                frames, sizes[0], sizes[1], limits::frames, limits::frameSide);
  }
  if (header.channels < 1 || header.channels > 4)
  {
    throw Error("{} has {} channels; grey has 1 and colour 3 or 4.", name, header.channels);
  }
  if (sizes[0] * sizes[1] <= 1) // older recordings of a tracker alone have one dummy pixel
  {
    return { {}, frames };
  }
  return { { static_cast<int>(sizes[0]), static_cast<int>(sizes[1]), header.channels, header.type }, frames };
}

/** Sorts the fields of a header into the sweep's times, transforms and statuses, and the rest. */
class FieldSorter
{
public:
  FieldSorter(std::string name, std::size_t frameCount)
    : frames(frameCount)
    , m_Name(std::move(name))
  {
    recording.storedOrientation.clear();
  }

  void Add(HeaderField & field)
  {
    if (const auto [index, key] = SplitFrameKey(field.key); !key.empty())
    {
      if (index < frames.size())
      {
        AddToFrame(index, key, field);
      }
      else
      {
        surplusFrames.insert(index);
      }
    }
    else if (IsEither(field.key, &PlusKeys::orientation))
    {
      recording.storedOrientation = ToUpper(field.value);
    }
    else if (IsEither(field.key, &PlusKeys::imageType))
    {
      recording.imageType = ToUpper(field.value);
    }
    else
    {
      recording.fields.emplace_back(std::move(field.key), std::move(field.value));
    }
  }

  /** A status may stand before its matrix or after it, and counts only with one. */
  void Finish()
  {
    for (const auto & [track, index, status] : m_Statuses)
    {
      if (auto & sample = track->samples[index]; sample.status == ToolStatus::Ok || status != ToolStatus::Ok)
      {
        sample.status = status;
      }
    }
    for (auto & [name, track] : recording.tracks)
    {
      std::ranges::transform(frames, std::back_inserter(track.timesS),
                             [](const Frame & frame) { return frame.timeS.value_or(NAN); });
    }
  }

  std::vector<Frame> frames;
  Recording recording;
  std::set<std::size_t> surplusFrames;

private:
  static bool IsEither(std::string_view key, std::string_view PlusKeys::*which)
  {
    return EqualIgnoringCase(key, metaImageKeys.*which) || EqualIgnoringCase(key, nrrdKeys.*which);
  }

  /** "Seq_Frame0012_Timestamp" gives 12 and "Timestamp". */
  static std::pair<std::size_t, std::string_view> SplitFrameKey(std::string_view key)
  {
    if (!EqualIgnoringCase(key.substr(0, framePrefix.size()), framePrefix))
    {
      return {};
    }
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.data() + framePrefix.size(), key.data() + key.size(), index);
    const auto rest = key.substr(end - key.data());
    return { index, error == std::errc{} && rest.starts_with('_') ? rest.substr(1) : std::string_view{} };
  }

  [[noreturn]] void Fail(const HeaderField & field, std::string_view rule) const { RejectField(m_Name, field, rule); }

  PoseTrack & TrackOf(const TransformName & name)
  {
    auto & track = recording.tracks[name];
    if (track.samples.empty())
    {
      if (recording.tracks.size() > limits::transforms)
      {
        throw Error("{} has more than {} different transforms.", m_Name, limits::transforms);
      }
      RequireMemory(static_cast<double>(frames.size() * sizeof(ToolSample)), m_Name);
      track.samples.resize(frames.size());
    }
    return track;
  }

  void AddToFrame(std::size_t index, std::string_view key, HeaderField & field)
  {
    const bool isStatus = key.ends_with("TransformStatus");
    const auto transform = isStatus                     ? TransformName::Parse(key.substr(0, key.rfind("Status")))
                           : key.ends_with("Transform") ? TransformName::Parse(key)
                                                        : std::nullopt;
    if (transform && isStatus)
    {
      m_Statuses.emplace_back(&TrackOf(*transform), index,
                              ToolStatusNames().Find(field.value).value_or(ToolStatus::Invalid));
    }
    else if (transform)
    {
      const auto matrix = ParseMatrix(field.value);
      if (!matrix)
      {
        Fail(field, "16 numbers");
      }
      TrackOf(*transform).samples[index] = { *matrix, ToolStatus::Ok };
    }
    else if (EqualIgnoringCase(key, "Timestamp"))
    {
      const auto time = ParseNumber(field.value);
      if (!time)
      {
        Fail(field, "a number of seconds");
      }
      frames[index].timeS = std::isfinite(*time) ? time : std::nullopt;
    }
    else if (IsEither(key, &PlusKeys::imageStatus))
    {
      if (!EqualIgnoringCase(field.value, "OK"))
      {
        frames[index].LeaveOut(FrameStatus::NoImage, "the image is marked invalid");
      }
    }
    else
    {
      recording.frameFields.resize(frames.size());
      recording.frameFields[index].emplace_back(key, std::move(field.value));
    }
  }

  std::string m_Name;
  std::vector<std::tuple<PoseTrack *, std::size_t, ToolStatus>> m_Statuses;
};

/** What brings the stored pixels to PLUS's MF orientation, to which calibrations and clipping refer. */
Flips FlipsOf(const Recording & recording, const std::string & name)
{
  static const Vocabulary<Flips> orientations{
    { "MF", { false, false } }, { "MFA", { false, false } }, { "MFD", { false, false } }, { "UF", { true, false } },
    { "UFD", { true, false } }, { "MN", { false, true } },   { "MND", { false, true } },  { "UN", { true, true } },
    { "UNA", { true, true } },  { "UFA", { true, false } },  { "MNA", { false, true } },  { "UND", { true, true } }
  };
  const auto flips = recording.IsRadioFrequency() ? Flips{} : orientations.Find(recording.storedOrientation);
  if (!flips)
  {
    throw Error("{}: the image orientation is \"{}\". For B-mode and colour it must be MF, UF, MN or UN.", name,
                Excerpt(recording.storedOrientation));
  }
  return *flips;
}

Pose FlipTransform(const FrameFormat & format, Flips flips)
{
  return Eigen::Translation3d(flips.columns ? format.columns - 1 : 0, flips.rows ? format.rows - 1 : 0, 0) *
         Eigen::Scaling(Vector3(flips.columns ? -1 : 1, flips.rows ? -1 : 1, 1));
}

/** PLUS writes a spacing of 1 whatever the pixels' size, so that says nothing. */
std::optional<Vector2> StatedPixelSize(const RasterHeader & header)
{
  const Vector2 size = header.spacing.size() >= 2 ? Vector2(header.spacing[0], header.spacing[1]) : Vector2::Ones();
  return size.allFinite() && size.minCoeff() > 0 && size != Vector2::Ones() ? std::optional(size) : std::nullopt;
}
} // namespace

Sweep::Pointer ReadPlusSequence(const Path & path)
{
  const auto name = path.string();
  auto header = ReadRasterHeader(InputFile(path));
  const auto [format, count] = ShapeOf(header, name);

  FieldSorter sorted(name, count);
  for (auto & field : header.fields)
  {
    sorted.Add(field);
  }
  sorted.Finish();

  auto & recording = sorted.recording;
  std::vector<std::string> warnings;
  if (!sorted.surplusFrames.empty())
  {
    warnings.push_back(fmt::format("{}: the header describes {} frames beyond the {} that it holds. They are ignored.",
                                   name, sorted.surplusFrames.size(), count));
  }
  if (recording.storedOrientation.empty() || format.Pixels() == 0)
  {
    recording.storedOrientation = "MF";
    if (format.Pixels() > 0 && !recording.tracks.empty())
    {
      warnings.push_back(fmt::format("{} does not say its image orientation. MF is assumed.", name));
    }
  }

  std::shared_ptr<const FrameSource> pixels = std::make_shared<MemoryFrames>(FrameFormat{}, count);
  if (format.Pixels() > 0)
  {
    const auto flips = FlipsOf(recording, name);
    const auto dataPath = DataPathOf(header, path);
    pixels = std::make_shared<RasterFrames>(dataPath, header, format, count, flips);
    recording.storedToImage = FlipTransform(format, flips);
    recording.pixelSizeMm = StatedPixelSize(header);
    recording.files.push_back(dataPath.string());
  }
  else
  {
    std::ranges::for_each(sorted.frames,
                          [](Frame & frame) { frame.LeaveOut(FrameStatus::NoImage, "there is no image"); });
  }
  recording.files.push_back(name);

  auto sweep = Sweep::FromPixels(pixels);
  sweep->name = name;
  sweep->frames = std::move(sorted.frames);
  sweep->recording = std::make_shared<Recording>(std::move(recording));
  sweep->warnings = std::move(warnings);
  return sweep;
}
} // namespace sono
