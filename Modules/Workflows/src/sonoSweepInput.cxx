#include "sonoSweepInput.h"

#include "sonoGate.h"
#include "sonoImageAreaFilter.h"
#include "sonoPoseTableFile.h"
#include "sonoSweepFile.h"
#include "sonoSweepNames.h"
#include "sonoTable.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
void NoteFiles(const Job & job, const Sweep & sweep)
{
  job.NotePatient(*sweep.recording);
  std::ranges::for_each(sweep.recording->files, [&](const std::string & file) { job.Input(file); });
}

PlusReconstruction SettingsOf(const PlusConfiguration & configuration)
{
  return configuration.reconstruction.value_or(PlusReconstruction{});
}

/** Turns the world half round about z. */
void NegateXy(Sweep & sweep)
{
  for (Frame & frame : sweep.frames)
  {
    if (frame.imageToWorld)
    {
      frame.imageToWorld->prescale(Vector3(-1, -1, 1));
    }
  }
}
} // namespace

void RejectGate(const InputOptions & options)
{
  if (options.gate)
  {
    throw OptionError("This job does not gate. PrepareSweep() does, and its sweep may be passed on.");
  }
}

Sweep::Pointer OpenSweep(const Job & job, const SweepSource & source)
{
  if (!source.file && !(source.value && *source.value && (*source.value)->pixels))
  {
    throw OptionError("A sweep is missing. If it is a filter's output, update that first.");
  }
  auto sweep = source.file ? ReadSweep(*source.file) : (*source.value)->Copy();
  NoteFiles(job, *sweep);
  return sweep;
}

Volume::ConstPointer OpenVolume(const Job & job, const FileOr<Volume::ConstPointer> & source)
{
  if (source.file)
  {
    std::ranges::for_each(FilesOfVolume(*source.file), [&](const Path & file) { job.Input(file); });
    return ReadVolume(*source.file);
  }
  if (!source.value || !*source.value || VoxelsOf(**source.value).empty())
  {
    throw OptionError("A volume is missing. If it is a filter's output, update that first.");
  }
  return *source.value;
}

SweepInput::SweepInput(Job & job, InputOptions options, Use use)
  : m_Job(job)
  , m_Options(std::move(options))
  , m_Configuration(m_Options.config.IsGiven() ? job.Read(m_Options.config, "config", ReadPlusConfiguration)
                                               : PlusConfiguration())
  , m_Preprocessor(job, m_Options, use == AsRecorded ? PlusReconstruction() : SettingsOf(m_Configuration))
{
  RejectTogether(m_Options.frameRateHz && m_Options.times.IsGiven(), "frameRateHz", "times");
  ReadPosing();
}

void SweepInput::ReadPosing()
{
  const auto & options = m_Options;
  RejectTogether(options.poses.IsGiven() && options.tracker.IsGiven(), "poses", "tracker");
  RejectTogether(options.poses.IsGiven() && options.transform, "poses", "transform");
  m_Posing = { .calibration = m_Configuration.transforms,
               .transform = options.transform ? options.transform : SettingsOf(m_Configuration).Transform(),
               .latencyS = options.latencyS,
               .maxGapS = options.maxGapS,
               .pixelSizeMm = options.pixelSizeMm };
  if (options.poses.IsGiven())
  {
    m_Posing.table = InMillimetres(m_Job.Read(options.poses, "poses", ReadPoseTable), options.poseUnit,
                                   NameOf(options.poses, "poses"));
  }
  if (options.tracker.file && IsTable(*options.tracker.file))
  {
    throw OptionError("{} is a table. Pass it with `poses`; `tracker` takes a sequence or a study.",
                      options.tracker.file->string());
  }
  if (options.tracker.IsGiven())
  {
    const auto tracker = OpenSweep(m_Job, options.tracker);
    m_Posing.tracks =
      tracker->recording->rawTracks.empty() ? tracker->recording->tracks : tracker->recording->rawTracks;
    if (m_Posing.tracks.empty())
    {
      throw Error("{} holds no transforms, so it cannot serve as `tracker`.", tracker->name);
    }
  }
}

Sweep::Pointer SweepInput::Open(const SweepSource & source) const
{
  auto sweep = OpenSweep(m_Job, source);
  Retime(*sweep);
  return sweep;
}

std::vector<Sweep::Pointer> SweepInput::OpenAll(const SweepSource & source) const
{
  if (!source.file)
  {
    return { Open(source) };
  }
  auto sweeps = ReadSweeps(*source.file);
  for (const auto & sweep : sweeps)
  {
    NoteFiles(m_Job, *sweep);
    Retime(*sweep);
  }
  return sweeps;
}

std::vector<Sweep::Pointer> SweepInput::OpenBySize(const SweepSource & source) const
{
  if (!source.file || !std::filesystem::is_directory(*source.file))
  {
    return { OpenSweep(m_Job, source) };
  }
  auto sweeps = ReadSweepsBySize(*source.file);
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { NoteFiles(m_Job, *sweep); });
  return sweeps;
}

bool SweepInput::Retimes() const
{
  return m_Options.frameRateHz || m_Options.times.IsGiven() || m_Options.startTimeS;
}

void SweepInput::Retime(Sweep & sweep) const
{
  if (!Retimes())
  {
    return;
  }
  const auto readTimes = [&](const Path & path) { return ReadFrameTimes(path, sweep.frames.size()); };
  auto timesS = m_Options.times.IsGiven() ? m_Job.Read(m_Options.times, "times", readTimes) : FrameTimesOf(sweep);
  if (timesS.size() != sweep.frames.size())
  {
    throw Error("`times` has {} times, and {} has {} frames.", timesS.size(), sweep.name, sweep.frames.size());
  }
  if (const auto rateHz = m_Options.frameRateHz)
  {
    RequirePositive(*rateHz, "`frameRateHz`");
    for (std::size_t index = 0; index < timesS.size(); ++index)
    {
      timesS[index] = static_cast<double>(index) / *rateHz;
    }
  }
  if (const auto startS = m_Options.startTimeS)
  {
    if (timesS.empty() || std::isnan(timesS[0]))
    {
      throw Error("The first frame of {} has no time to shift. Pass `frameRateHz` or `times` too.", sweep.name);
    }
    std::ranges::for_each(timesS, [&, firstS = timesS[0]](double & timeS) { timeS = timeS - firstS + *startS; });
  }
  SetFrameTimes(sweep, timesS);
}

bool SweepInput::HasOwnPoses(const Sweep & sweep) const
{
  const bool replaced = m_Options.poses.IsGiven() || m_Options.tracker.IsGiven() || m_Options.transform;
  return !replaced && !sweep.PosedFrames().empty();
}

bool SweepInput::CanPose(const Sweep & sweep) const
{
  return HasOwnPoses(sweep) || PosingFilter::CanPose(sweep, m_Posing);
}

PosingOptions SweepInput::PosingFor(const Sweep & sweep) const
{
  auto options = m_Posing;
  if (HasOwnPoses(sweep))
  {
    options.table = InMillimetres(PosesOf(sweep, ""), m_Options.poseUnit, sweep.name);
    return options;
  }
  const auto tableName = NameOf(m_Options.poses, "poses");
  options.table = RowsOfSweep(m_Posing.table, sweep, tableName);
  if (options.table.size() == m_Posing.table.size() && !options.table.empty() && options.table[0].frame &&
      m_SweepOfTable.value_or(sweep.name) != sweep.name)
  {
    throw Error("{} has the poses of one sweep, and there are {} and {}. Name them in a column \"sweep\".", tableName,
                *m_SweepOfTable, sweep.name);
  }
  m_SweepOfTable = sweep.name;
  if (options.table.empty() && Retimes())
  {
    // The poses at the frames belong to their old times.
    options.tracks.insert(sweep.recording->rawTracks.begin(), sweep.recording->rawTracks.end());
  }
  return options;
}

Sweep::Pointer SweepInput::Pose(const Sweep * sweep) const
{
  const auto posing = PosingFor(*sweep);
  const bool changesPoses =
    m_Options.config.IsGiven() || m_Options.poseUnit || posing.pixelSizeMm || posing.latencyS != 0;
  const bool isDone = HasOwnPoses(*sweep) && !changesPoses && sono::PixelSizeOf(posing.table);
  auto posed = isDone ? sweep->Copy() : Apply<PosingFilter>(sweep, posing);
  if (m_Options.negateXy)
  {
    NegateXy(*posed);
  }
  return posed;
}

Sweep::Pointer SweepInput::SelectAndClip(const Sweep * sweep) const
{
  return m_Preprocessor.Clip(m_Preprocessor.Select(sweep));
}

Sweep::Pointer SweepInput::PoseAndClip(const Sweep * stored) const
{
  stored->RequirePictures();
  auto sweep = m_Preprocessor.Select(Pose(stored));
  sweep->RequirePosedFrames();
  sweep = m_Preprocessor.Clip(sweep);
  sweep->RequirePosedFrames();
  return sweep;
}

Sweep::Pointer SweepInput::Filter(Sweep * clipped, std::optional<DopplerPart> part) const
{
  auto sweep = m_Preprocessor.Filter(clipped, part);
  if (sweep->Format().channels >= 3)
  {
    m_Job.Warn(fmt::format("{} is in colour. Its brightness is used; see `doppler`.", sweep->name));
  }
  return sweep;
}

Sweep::Pointer SweepInput::Prepare(const SweepSource & source) const
{
  const Gate gate(m_Job, m_Options.gate);
  return gate.Phases(Filter(PoseAndClip(Open(source))))[0];
}

Sweep::Pointer SweepInput::PrepareUntracked(const Sweep * sweep) const
{
  const auto selected = m_Preprocessor.Select(sweep);
  return m_Preprocessor.Filter(m_Preprocessor.SaysWhereTheImageIs() ? m_Preprocessor.Clip(selected)
                                                                    : Apply<ImageAreaFilter>(selected, {}));
}

Vector2 SweepInput::RequirePixelSize(const Sweep & sweep) const
{
  const auto size = PixelSizeOf(sweep);
  if (!size)
  {
    throw Error(
      "{} does not say how large its pixels are. Pass `pixelSizeMm=MM`; the depth marks on the screen give it.",
      sweep.name);
  }
  return size->first;
}

std::optional<std::pair<Vector2, std::string>> SweepInput::PixelSizeOf(const Sweep & sweep) const
{
  const Vector2 scale = PixelSizeMm(sweep.recording->storedToImage);
  if (m_Posing.pixelSizeMm)
  {
    return std::pair(m_Posing.pixelSizeMm->cwiseQuotient(scale), m_Job.Worded("`pixelSizeMm`"));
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

Sweep::Pointer PrepareSweep(const SweepSource & sweep, const InputOptions & options, Context & context)
{
  Job job(context);
  const SweepInput input(job, options);
  const Gate gate(job, options.gate);
  const auto stored = input.Open(sweep);
  stored->RequirePictures();
  const auto clipped = input.SelectAndClip(input.CanPose(*stored) || options.transform ? input.Pose(stored) : stored);
  auto prepared = gate.Phases(input.Preprocessing().Filter(clipped))[0];
  if (const auto size = input.PixelSizeOf(*prepared))
  {
    prepared->EditRecording().pixelSizeMm = size->first;
  }
  return prepared;
}
} // namespace sono
