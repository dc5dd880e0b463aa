#include "sonoSweepInput.h"

#include "sonoImageAreaFilter.h"
#include "sonoPoseTableFile.h"
#include "sonoSweepFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
bool Retimes(const Arguments & arguments)
{
  return arguments.Has("frame-rate") || arguments.Has("times") || arguments.Has("start-time");
}
} // namespace

Flag PixelSizeFlag()
{
  return { "pixel-size", "MM", "One size, or ACROSS,DOWN. Default: the calibration's, else the file's." };
}

Flag NegateFlag()
{
  return { "negate-xy", "",
           "Negate the world's x and y, so that 3D Slicer shows the result on its PLUS sequence. Default: the "
           "tracker's coordinates, as in PLUS." };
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
             { "pose-unit", "mm|cm|m", "Of the lengths in that table. Default: mm." },
             { "tracker", "SEQUENCE", "A recording of the tracker alone, matched to the images by time." },
             { "latency", "MS", "How late the images' times are against the tracker's. Default: 0." },
             { "max-gap", "MS", "No pose is interpolated across a longer time. Default: 200." },
             PixelSizeFlag() } };
}

FlagGroup TimeFlags()
{
  return { "Times of the frames",
           { { "frame-rate", "HZ", "Take them as evenly spaced. Default: the file's times." },
             { "times", "TABLE", "Read them from the column time_s." },
             { "start-time", "SECONDS", "Shift them, so that the first frame has this time." } } };
}

std::optional<double> PoseUnitOf(const Arguments & arguments)
{
  return arguments.Choice("pose-unit", Vocabulary<double>{ { "mm", 1 }, { "cm", 10 }, { "m", 1000 } });
}

SweepInput::SweepInput(Run & run, Poses poses)
  : m_Run(run)
{
  if (const auto path = run.arguments.Text("config"))
  {
    m_Configuration = ReadPlusConfiguration(run.Input(*path));
  }
  if (poses != WithoutPoses)
  {
    ReadPosingFlags();
  }
  m_Preprocessor.emplace(run, poses == AsRecorded ? PlusReconstruction() : Settings());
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
  else
  {
    m_Posing.transform = settings.Transform();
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
    m_Posing.table = InMillimetres(ReadPoseTable(m_Run.Input(*path)), PoseUnitOf(arguments), *path);
  }
  if (const auto path = arguments.Text("tracker"))
  {
    if (IsTable(*path))
    {
      throw UsageError("{} is a table. Pass it with --poses; --tracker takes a sequence or a study.", *path);
    }
    const auto tracker = ReadSweep(*path);
    NoteFiles(*tracker);
    m_Posing.tracks =
      tracker->recording->rawTracks.empty() ? tracker->recording->tracks : tracker->recording->rawTracks;
    if (m_Posing.tracks.empty())
    {
      throw Error("{} holds no transforms, so it cannot serve as --tracker.", *path);
    }
  }
}

Sweep::Pointer SweepInput::Open(const Path & path) const
{
  auto sweep = ReadSweep(path);
  NoteFiles(*sweep);
  Retime(*sweep);
  return sweep;
}

std::vector<Sweep::Pointer> SweepInput::OpenAll(const Path & path) const
{
  auto sweeps = ReadSweeps(path);
  for (const auto & sweep : sweeps)
  {
    NoteFiles(*sweep);
    Retime(*sweep);
  }
  return sweeps;
}

void SweepInput::Retime(Sweep & sweep) const
{
  const auto & arguments = m_Run.arguments;
  arguments.RejectTogether("frame-rate", "times");
  if (!Retimes(arguments))
  {
    return;
  }
  auto timesS = arguments.Has("times") ? ReadFrameTimes(m_Run.Input(arguments.Require("times")), sweep.frames.size())
                                       : FrameTimesOf(sweep);
  if (const auto rateHz = arguments.Positive("frame-rate"))
  {
    for (std::size_t index = 0; index < timesS.size(); ++index)
    {
      timesS[index] = static_cast<double>(index) / *rateHz;
    }
  }
  if (const auto startS = arguments.Number("start-time"))
  {
    if (timesS.empty() || std::isnan(timesS[0]))
    {
      throw Error("The first frame of {} has no time to shift. Pass --frame-rate or --times too.", sweep.name);
    }
    std::ranges::for_each(timesS, [&, firstS = timesS[0]](double & timeS) { timeS = timeS - firstS + *startS; });
  }
  SetFrameTimes(sweep, timesS);
}

std::vector<Sweep::Pointer> SweepInput::OpenBySize(const Path & path) const
{
  auto sweeps = std::filesystem::is_directory(path) ? ReadSweepsBySize(path) : std::vector{ ReadSweep(path) };
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { NoteFiles(*sweep); });
  return sweeps;
}

void SweepInput::NoteFiles(const Sweep & sweep) const
{
  m_Run.NotePatient(*sweep.recording);
  std::ranges::for_each(sweep.recording->files, [&](const std::string & file) { m_Run.Input(file); });
}

bool SweepInput::CanPose(const Sweep & sweep) const
{
  return PosingFilter::CanPose(sweep, m_Posing);
}

PosingOptions SweepInput::PosingFor(const Sweep & sweep) const
{
  auto options = m_Posing;
  options.table = RowsOfSweep(m_Posing.table, sweep, m_Run.arguments.Text("poses").value_or(""));
  if (options.table.size() == m_Posing.table.size() && !options.table.empty() && options.table[0].frame &&
      m_SweepOfTable.value_or(sweep.name) != sweep.name)
  {
    throw Error("{} has the poses of one sweep, and there are {} and {}. Name them in a column \"sweep\".",
                *m_Run.arguments.Text("poses"), *m_SweepOfTable, sweep.name);
  }
  m_SweepOfTable = sweep.name;
  if (options.table.empty() && Retimes(m_Run.arguments))
  {
    // The poses at the frames belong to their old times.
    options.tracks.insert(sweep.recording->rawTracks.begin(), sweep.recording->rawTracks.end());
  }
  return options;
}

Sweep::Pointer SweepInput::Pose(const Sweep * sweep) const
{
  auto posed = Apply<PosingFilter>(sweep, PosingFor(*sweep));
  for (Frame & frame : std::span(posed->frames).first(m_Run.arguments.Has("negate-xy") ? posed->frames.size() : 0))
  {
    if (frame.imageToWorld)
    {
      frame.imageToWorld->prescale(Vector3(-1, -1, 1));
    }
  }
  return posed;
}

Sweep::Pointer SweepInput::PoseAndClip(const Sweep * stored) const
{
  stored->RequirePictures();
  auto sweep = m_Preprocessor->Select(Pose(stored));
  sweep->RequirePosedFrames();
  sweep = m_Preprocessor->Clip(sweep);
  sweep->RequirePosedFrames();
  return sweep;
}

Sweep::Pointer SweepInput::Filter(Sweep * clipped, std::optional<DopplerPart> part) const
{
  auto sweep = m_Preprocessor->Filter(clipped, part);
  if (sweep->Format().channels >= 3)
  {
    m_Run.Warn(fmt::format("{} is in colour. Its brightness is used; see --doppler.", sweep->name));
  }
  return sweep;
}

Sweep::Pointer SweepInput::Prepare(const Path & path) const
{
  auto sweep = Filter(PoseAndClip(Open(path)));
  m_Run.Account(*sweep);
  return sweep;
}

Sweep::Pointer SweepInput::PrepareUntracked(const Sweep * sweep) const
{
  const auto selected = m_Preprocessor->Select(sweep);
  return m_Preprocessor->Filter(m_Preprocessor->SaysWhereTheImageIs() ? m_Preprocessor->Clip(selected)
                                                                      : Apply<ImageAreaFilter>(selected, {}));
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

std::optional<std::pair<Vector2, std::string>> SweepInput::PixelSizeOf(const Sweep & sweep) const
{
  const Vector2 scale = PixelSizeMm(sweep.recording->storedToImage);
  if (m_Posing.pixelSizeMm)
  {
    return std::pair(m_Posing.pixelSizeMm->cwiseQuotient(scale), "--pixel-size");
  }
  // Without a whole chain, a calibration still tells the size. A scale of 1 is a rigid transform, and tells nothing.
  std::vector<std::pair<Vector2, std::string>> sizes;
  if (!sweep.PosedFrames().empty())
  {
    sizes.emplace_back(sweep.PosedPixelSizeMm(), m_Posing.table.empty() ? "the calibration" : "the poses");
  }
  for (const auto * transforms : { &m_Posing.calibration, &sweep.recording->calibration })
  {
    for (const auto & [name, sample] : *transforms)
    {
      if (name.from == "Image" && sample.status == ToolStatus::Ok && !FindDefect(sample.pose, true))
      {
        sizes.emplace_back(PixelSizeMm(sample.pose).cwiseQuotient(scale), "the calibration");
      }
    }
  }
  for (const auto & size : sizes)
  {
    if (!size.first.cwiseProduct(scale).isOnes(1e-3))
    {
      return size;
    }
  }
  const auto & stored = sweep.recording->pixelSizeMm;
  return stored ? std::optional(std::pair<Vector2, std::string>(*stored, "the file")) : std::nullopt;
}
} // namespace sono
