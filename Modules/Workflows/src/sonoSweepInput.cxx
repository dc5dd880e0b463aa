#include "sonoSweepInput.h"

#include "sonoClockText.h"
#include "sonoGate.h"
#include "sonoImageAreaFilter.h"
#include "sonoPoseTableFile.h"
#include "sonoPosingChecks.h"
#include "sonoSweepFile.h"
#include "sonoSweepNames.h"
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

/** Pictures and videos are often stored in colour although they show none. Lossy codecs leave a level or two. */
bool ShowsColour(const Sweep & sweep)
{
  constexpr float greyTolerance = 2;
  constexpr std::size_t framesToLookAt = 8;
  const auto frames = sweep.Format().channels >= 3 ? sweep.UsableFrames() : std::vector<std::size_t>();
  const std::size_t stride = (frames.size() + framesToLookAt - 1) / framesToLookAt;
  for (std::size_t at = 0; at < frames.size(); at += stride)
  {
    const auto channels = sweep.pixels->ReadChannels(frames[at]);
    const auto isNear = [](float a, float b) { return std::abs(a - b) <= greyTolerance; };
    if (!std::ranges::equal(channels[0].values, channels[1].values, isNear) ||
        !std::ranges::equal(channels[2].values, channels[1].values, isNear))
    {
      return true;
    }
  }
  return false;
}

std::vector<double> TimesInNamesOf(const Sweep & sweep)
{
  std::vector<std::string> files;
  for (std::size_t frame = 0; frame < sweep.frames.size() && sweep.FileOf(frame); ++frame)
  {
    files.push_back(*sweep.FileOf(frame));
  }
  if (files.empty() || files.size() != sweep.frames.size())
  {
    throw Error("{} has no file for each frame, so `times=names` does not apply.", sweep.name);
  }
  return TimesInNames(files, sweep.name);
}
} // namespace

bool Retimes(const InputOptions & options)
{
  return options.frameRateHz || options.times.IsGiven() || options.timesInNames || options.startTimeS;
}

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

SweepInput::SweepInput(Job & job, InputOptions options, Use use, bool hasOtherLog)
  : m_Job(job)
  , m_Options(std::move(options))
  , m_Configuration(m_Options.config.IsGiven() ? job.Read(m_Options.config, "config", ReadPlusConfiguration)
                                               : PlusConfiguration())
  , m_Preprocessor(job, m_Options, use == AsRecorded ? PlusReconstruction() : SettingsOf(m_Configuration))
  , m_Poses(job, m_Options, m_Configuration, hasOtherLog)
  , m_HasOtherLog(hasOtherLog)
{
  RejectTogether(m_Options.frameRateHz && (m_Options.times.IsGiven() || m_Options.timesInNames), "frameRateHz",
                 "times");
}

Sweep::Pointer SweepInput::Open(const SweepSource & source) const
{
  auto sweep = OpenSweep(m_Job, source);
  Retime(*sweep);
  Rescale(*sweep);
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
    Rescale(*sweep);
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

void SweepInput::Rescale(Sweep & sweep) const
{
  if (m_Options.poseUnit && !m_Options.poses.IsGiven() && !m_Options.tracker.IsGiven() && !m_HasOtherLog &&
      sweep.PosedFrames().empty())
  {
    TracksToMillimetres(m_Job, sweep, *m_Options.poseUnit);
  }
}

void SweepInput::Retime(Sweep & sweep) const
{
  if (!Retimes(m_Options))
  {
    return;
  }
  const auto readTimes = [&](const Path & path) { return ReadFrameTimes(path, sweep.frames.size()); };
  auto timesS = FrameTimesOf(sweep);
  if (m_Options.times.IsGiven())
  {
    timesS = m_Job.Read(m_Options.times, "times", readTimes);
  }
  else if (m_Options.timesInNames)
  {
    timesS = TimesInNamesOf(sweep);
  }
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

Sweep::Pointer SweepInput::SelectAndClip(const Sweep * sweep) const
{
  return m_Preprocessor.Clip(m_Preprocessor.Select(sweep));
}

void SweepInput::ShowUnderstood(const Sweep & sweep) const
{
  std::vector<std::string> parts;
  Json figures = { { "sweep", SweepNameOf(sweep) } };
  for (const auto & [key, text] : m_Poses.Understood())
  {
    parts.push_back(fmt::format("{}: {}", key, text));
    figures[key] = text;
  }
  m_Job.figures["understood"].push_back(figures);
  m_Job.Conclude(fmt::format("Poses of {}. {}.", sweep.name, fmt::join(parts, "; ")));
}

Sweep::Pointer SweepInput::PoseAndClip(const Sweep * stored, bool showUnderstood) const
{
  stored->RequirePictures();
  auto sweep = m_Preprocessor.Select(Pose(stored));
  if (showUnderstood)
  {
    ShowUnderstood(*sweep);
  }
  sweep->RequirePosedFrames();
  sweep = m_Preprocessor.Clip(sweep);
  sweep->RequirePosedFrames();
  return sweep;
}

Sweep::Pointer SweepInput::Filter(Sweep * clipped, std::optional<DopplerPart> part) const
{
  auto sweep = m_Preprocessor.Filter(clipped, part);
  if (ShowsColour(*sweep))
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
