#include "sonoSweepInput.h"

#include "sonoFanContactFilter.h"
#include "sonoFanDetection.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoImageAreaFilter.h"
#include "sonoLimits.h"
#include "sonoPictureFile.h"
#include "sonoPoseTableFile.h"
#include "sonoSweepFile.h"

namespace sono
{
Flag PixelSizeFlag()
{
  return { "pixel-size", "MM", "One size, or ACROSS,DOWN. Default: the calibration's, else the file's." };
}

FlagGroup PosingFlags()
{
  return { "Poses",
           { { "config",
               "PLUS.xml",
               "The calibration, and PLUS's reconstruction settings if it has them. Flags override it.",
               { "config-file" } },
             { "transform",
               "AToB",
               "From the image to the world. Default: ImageToReference, or ImageToTracker where there is no reference.",
               { "image-to-reference-transform" } },
             { "poses", "TABLE", "Poses from a table, by frame or interpolated by time, instead of the sweep's own." },
             { "tracker", "SEQUENCE", "A recording of the tracker alone, matched to the images by time." },
             { "latency", "MS", "How late the images' times are against the tracker's. Default: 0." },
             { "max-gap", "MS", "No pose is interpolated across a longer time. Default: 200." },
             PixelSizeFlag() } };
}

FlagGroup ClippingFlags()
{
  return { "Pixels and frames",
           { { "crop", "C,R,W,H", "Use only the rectangle of W by H pixels that starts at column C and row R." },
             { "fan", "auto|NUMBERS",
               "Use only the probe's fan. auto finds it; or give its apex, its angles in degrees and its radii in "
               "pixels as COLUMN,ROW,FROM,TO,INNER,OUTER." },
             { "fan-contact", "", "Narrow the fan in each frame to the angles that show echoes." },
             { "mask", "PICTURE", "Use only the pixels that are bright in this picture." },
             { "importance", "PICTURE", "Weigh each pixel by this picture.", { "importance-mask-file" } },
             { "step", "N", "Use only every Nth frame. Default: 1." } } };
}

FlagGroup ScreenFlags()
{
  FlagGroup group{ "Pixels and frames (by default the image is found on the screen)", ClippingFlags().flags };
  std::erase_if(group.flags, [](const Flag & flag) { return flag.name == "importance" || flag.name == "fan-contact"; });
  return group;
}

std::string SweepNameOf(const Path & path)
{
  const auto name = (path.has_filename() ? path : path.parent_path()).filename().string();
  return name.substr(0, name.find('.', 1));
}

SweepInput::SweepInput(Run & run)
  : m_Run(run)
{
  if (const auto path = run.arguments.Text("config"))
  {
    m_Configuration = ReadPlusConfiguration(run.Input(*path));
  }
  ReadPosingFlags();
  ReadClippingFlags();
}

void SweepInput::ReadPosingFlags()
{
  const auto & arguments = m_Run.arguments;
  const auto settings = Settings();
  m_Posing.calibration = m_Configuration.transforms;
  if (const auto name = arguments.Text("transform"))
  {
    m_Posing.transform = TransformName::Parse(*name);
    if (!m_Posing.transform)
    {
      arguments.Reject("transform", "two coordinate frames with To between them, as in ImageToReference");
    }
  }
  else if (settings.imageFrame || settings.referenceFrame)
  {
    m_Posing.transform =
      TransformName::Between(settings.imageFrame.value_or("Image"), settings.referenceFrame.value_or("Reference"));
  }
  m_Posing.latencyS = arguments.Number("latency").value_or(0) / 1000;
  m_Posing.maxGapS = arguments.Positive("max-gap").value_or(1000 * m_Posing.maxGapS) / 1000;
  if (const auto size = arguments.Sizes("pixel-size", 2))
  {
    m_Posing.pixelSizeMm = Vector2(size->data());
  }
  arguments.RejectTogether("poses", "tracker");
  arguments.RejectTogether("poses", "transform");
  if (const auto path = arguments.Text("poses"))
  {
    m_Posing.table = ReadPoseTable(m_Run.Input(*path));
  }
  if (const auto path = arguments.Text("tracker"))
  {
    m_Posing.tracks = Open(*path)->recording->tracks;
    if (m_Posing.tracks.empty())
    {
      throw Error("{} holds no transforms, so it cannot serve as --tracker.", *path);
    }
  }
}

void SweepInput::ReadClippingFlags()
{
  const auto & arguments = m_Run.arguments;
  const auto settings = Settings();
  m_Clipping.rectangle = settings.clip;
  if (const auto crop = arguments.Numbers("crop", { 4 }))
  {
    const Eigen::Array4d numbers(crop->data());
    if (numbers.minCoeff() < 0 || numbers.tail<2>().minCoeff() < 1 || numbers.maxCoeff() > limits::frameSide ||
        (numbers != numbers.floor()).any())
    {
      arguments.Reject("crop", "a column, a row, a width and a height in whole pixels");
    }
    const Eigen::Array4i pixels = numbers.cast<int>();
    m_Clipping.rectangle = Rectangle{ pixels[0], pixels[1], pixels[2], pixels[3] };
  }

  m_DetectFan = arguments.Text("fan") == "auto";
  m_Clipping.fan = settings.fan;
  if (const auto fan = m_DetectFan ? std::nullopt : arguments.Numbers("fan", { 6 }))
  {
    const auto & n = *fan;
    if (n[2] >= n[3] || n[4] < 0 || n[4] >= n[5])
    {
      arguments.Reject("fan", "COLUMN,ROW,FROM,TO,INNER,OUTER with FROM below TO and INNER below OUTER");
    }
    m_Clipping.fan = Fan{ { n[0], n[1] }, n[2], n[3], n[4], n[5] };
  }
  m_NarrowFan = arguments.Has("fan-contact") || settings.detectFanAngles;
  if (m_NarrowFan && !m_DetectFan && !m_Clipping.fan)
  {
    throw UsageError("--fan-contact needs a fan, from --fan or the configuration.");
  }

  if (const auto path = arguments.Text("mask"))
  {
    m_Clipping.mask = ReadPicture(m_Run.Input(*path));
  }
  if (const auto path = arguments.Has("importance") ? Path(*arguments.Text("importance")) : settings.importanceMask)
  {
    m_Clipping.importance = ReadPicture(m_Run.Input(*path));
  }
  m_Step = arguments.Integer("step", 1, limits::frames).value_or(settings.skipInterval);
}

Sweep::Pointer SweepInput::Open(const Path & path) const
{
  auto sweep = ReadSweep(path);
  NoteFiles(*sweep);
  return sweep;
}

std::vector<Sweep::Pointer> SweepInput::OpenBySize(const Path & path) const
{
  auto sweeps = std::filesystem::is_directory(path) ? ReadSweepsBySize(path) : std::vector{ ReadSweep(path) };
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { NoteFiles(*sweep); });
  return sweeps;
}

void SweepInput::NoteFiles(const Sweep & sweep) const
{
  std::ranges::for_each(sweep.recording->files, [&](const std::string & file) { m_Run.Input(file); });
}

bool SweepInput::CanPose(const Sweep & sweep) const
{
  return PosingFilter::CanPose(sweep, m_Posing);
}

Sweep::Pointer SweepInput::Pose(const Sweep * sweep) const
{
  auto options = m_Posing;
  // A table of several sweeps names each as its folder or file is named, up to the first dot.
  if (const auto names = SweepNamesOf(options.table); names.size() > 1)
  {
    const auto name = SweepNameOf(sweep->name);
    std::erase_if(options.table, [&](const PoseRow & row) { return row.sweep != name; });
    if (options.table.empty())
    {
      throw Error("{} has poses for the sweeps {}, and none for one named {}.", *m_Run.arguments.Text("poses"),
                  fmt::join(names, ", "), name);
    }
  }
  return Apply<PosingFilter>(sweep, options);
}

Sweep::Pointer SweepInput::Prepare(const Path & path) const
{
  auto sweep = Open(path);
  sweep->RequirePictures();
  sweep = Apply<FrameSelectionFilter>(Pose(sweep), { .step = m_Step });
  sweep->RequirePosedFrames();

  sweep = Clip(sweep);
  sweep->RequirePosedFrames();
  if (sweep->Format().channels >= 3)
  {
    sweep->warnings.push_back(fmt::format("{} is in colour. Its brightness is used.", sweep->name));
  }
  m_Run.Account(*sweep);
  return sweep;
}

Sweep::Pointer SweepInput::PrepareUntracked(const Sweep * sweep) const
{
  const auto selected = Apply<FrameSelectionFilter>(sweep, { .step = m_Step });
  const bool given = m_Clipping.rectangle || m_Clipping.mask || m_Clipping.fan || m_DetectFan;
  return given ? Clip(selected) : Apply<ImageAreaFilter>(selected, {});
}

Vector2 SweepInput::RequirePixelSize(const Sweep & sweep) const
{
  const auto size = PixelSizeOf(sweep);
  if (!size)
  {
    throw Error(
      "{} does not say how large its pixels are. Pass --pixel-size MM; the depth marks on the screen give it.",
      sweep.name);
  }
  return size->first;
}

Sweep::Pointer SweepInput::Clip(Sweep::Pointer sweep) const
{
  auto clipping = m_Clipping;
  if (m_DetectFan)
  {
    const Fan & fan =
      clipping.fan.emplace(DetectFan(*Apply<ClippingFilter>(sweep, { .rectangle = clipping.rectangle })));
    const std::array numbers{ fan.apex.x(), fan.apex.y(), fan.fromDeg, fan.toDeg, fan.innerRadius, fan.outerRadius };
    m_Run.result["fans_found"].push_back(numbers);
    m_Run.Conclude(fmt::format("{}: found --fan {:.1f}", sweep->name, fmt::join(numbers, ",")));
  }
  sweep = Apply<ClippingFilter>(sweep, clipping);
  if (m_NarrowFan)
  {
    const auto settings = Settings();
    sweep = Apply<FanContactFilter>(sweep, { *clipping.fan, settings.fanBrightnessThreshold, settings.fanFilterRadius },
                                    m_Run.ProgressBar("Finding the contact"));
  }
  return sweep;
}

std::optional<std::pair<Vector2, std::string>> SweepInput::PixelSizeOf(const Sweep & sweep) const
{
  if (m_Posing.pixelSizeMm)
  {
    return std::pair(*m_Posing.pixelSizeMm, "--pixel-size");
  }
  // Without a whole chain, a calibration still tells the size. A scale of 1 is a rigid transform, and tells nothing.
  std::vector<sono::Pose> calibrations;
  if (const auto posed = sweep.PosedFrames(); !posed.empty())
  {
    calibrations.push_back(*sweep.frames[posed[0]].imageToWorld);
  }
  for (const auto & [name, sample] : m_Posing.calibration)
  {
    if (name.from == "Image" && sample.status == ToolStatus::Ok && !FindDefect(sample.pose, true))
    {
      calibrations.push_back(sample.pose);
    }
  }
  for (const auto & pose : calibrations)
  {
    if (!PixelSizeMm(pose).isOnes(1e-3))
    {
      return std::pair(PixelSizeMm(pose), "the calibration");
    }
  }
  const auto & stored = sweep.recording->pixelSizeMm;
  return stored ? std::optional(std::pair<Vector2, std::string>(*stored, "the file")) : std::nullopt;
}
} // namespace sono
