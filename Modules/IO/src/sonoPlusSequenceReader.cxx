#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoPlusSequence.h"
#include "sonoRasterFrames.h"
#include "sonoSlicerFields.h"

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
  RefuseLayeredSegmentation(name, header);
  const auto & sizes = header.sizes;
  if (sizes.size() < 2 || sizes.size() > 4)
  {
    throw Error("{} has {} axes; a sequence has columns, rows and frames.", name, sizes.size());
  }
  if (sizes.size() == 4 && sizes[2] > 1 && sizes[3] > 1)
  {
    throw Error("{} holds 3-D frames of {} slices each. Sonoweave works on 2-D frames.", name, sizes[2]);
  }
  std::size_t frames = sizes.size() == 2 ? 1 : sizes.back();
  if (sizes.size() == 4)
  {
    frames *= std::max<std::size_t>(sizes[2], 1); // they may lie along either of the last two axes
  }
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

  auto warnings = TranslateSlicerFields(name, header, count);
  auto sorted = SortPlusFields(name, std::move(header.fields), count);
  auto & recording = sorted.recording;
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
