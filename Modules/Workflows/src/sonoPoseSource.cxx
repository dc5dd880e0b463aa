#include "sonoPoseSource.h"

#include "sonoPoseLogFile.h"
#include "sonoPosingChecks.h"
#include "sonoSweepInput.h"
#include "sonoSweepNames.h"
#include "sonoTable.h"
#include "sonoToolTracks.h"

namespace sono
{
namespace
{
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

/** The size of a pixel by a transform from the image. A scale of 1 is a rigid transform, and tells nothing. */
std::optional<Vector2> ScaleOfSample(const TransformName & name, const ToolSample & sample)
{
  const bool isSound = name.from == "Image" && sample.status == ToolStatus::Ok && !FindDefect(sample.pose, true);
  return isSound && !IsUnscaled(PixelSizeMm(sample.pose)) ? std::optional(PixelSizeMm(sample.pose)) : std::nullopt;
}

std::optional<Vector2> ScaleOfCalibration(const FixedTransforms & transforms)
{
  const auto found = std::ranges::find_if(transforms, [](const auto & entry)
                                          { return ScaleOfSample(entry.first, entry.second).has_value(); });
  return found == transforms.end() ? std::nullopt : ScaleOfSample(found->first, found->second);
}

/** The first good sample of each. */
FixedTransforms FirstSamples(const PoseTracks & tracks)
{
  FixedTransforms firsts;
  for (const auto & [name, track] : tracks)
  {
    const auto first = std::ranges::find(track.samples, ToolStatus::Ok, &ToolSample::status);
    firsts[name] = first == track.samples.end() || name.to.ends_with("Image") ? ToolSample{} : *first;
  }
  return firsts;
}

bool GoesByFrame(const PoseTable & table)
{
  return !table.empty() && table[0].frame;
}
} // namespace

PoseLog OpenPoseLog(const Job & job, const FileOr<PoseTable> & source, std::string_view option,
                    const LogRequest & request)
{
  RequireOption(source.IsGiven(), option);
  auto log = source.file ? ReadPoseLog(job.Input(*source.file), request)
                         : LogOfTable(NameOf(source, option), *source.value, request);
  job.Warn(std::exchange(log.warnings, {}));
  return log;
}

PoseSource::PoseSource(const Job & job, const InputOptions & options, const PlusConfiguration & configuration,
                       bool hasOtherLog)
  : m_Job(job)
  , m_Options(options)
  , m_Posing{ .calibration = configuration.transforms,
              .transform = options.transform ? options.transform
                                             : configuration.reconstruction.value_or(PlusReconstruction{}).Transform(),
              .latencyS = options.latencyS,
              .maxGapS = options.maxGapS,
              .pixelSizeMm = options.pixelSizeMm }
{
  CheckPoseOptions(job, options, hasOtherLog);
  ReadCalibrationOption();
  if (options.poses.IsGiven())
  {
    m_Log = OpenPoseLog(job, options.poses, "poses", { options.log, options.poseUnit, options.maxGapS });
  }
  if (options.tracker.IsGiven())
  {
    ReadTracker();
  }
}

void PoseSource::ReadCalibrationOption()
{
  if (!m_Options.calibration.IsGiven())
  {
    return;
  }
  std::vector<std::string> warnings;
  const sono::Pose matrix = m_Job.Read(m_Options.calibration, "calibration",
                                       [&](const Path & path) { return ReadCalibration(path, warnings); });
  m_Job.Warn(warnings);
  if (const auto defect = FindDefect(matrix, true))
  {
    throw Error("{}: the calibration {}.", NameOf(m_Options.calibration, "calibration"), *defect);
  }
  const auto isOfImage = [](const auto & entry) { return entry.first.from == "Image" || entry.first.to == "Image"; };
  if (std::erase_if(m_Posing.calibration, isOfImage) > 0)
  {
    m_Job.Warn("The configuration's calibration is not used, since `calibration` replaces it.");
  }
  m_Posing.calibration[{ "Image", "Probe" }] = { matrix, ToolStatus::Ok };
}

void PoseSource::ReadTracker()
{
  if (m_Options.tracker.file && IsTable(*m_Options.tracker.file))
  {
    throw OptionError("{} is a table. Pass it with `poses`; `tracker` takes a sequence or a study.",
                      m_Options.tracker.file->string());
  }
  const auto tracker = OpenSweep(m_Job, m_Options.tracker);
  if (m_Options.poseUnit)
  {
    TracksToMillimetres(m_Job, *tracker, *m_Options.poseUnit);
  }
  m_Posing.tracks = tracker->recording->rawTracks.empty() ? tracker->recording->tracks : tracker->recording->rawTracks;
  if (m_Posing.tracks.empty())
  {
    throw Error("{} holds no transforms, so it cannot serve as `tracker`.", tracker->name);
  }
}

bool PoseSource::HasOwnPoses(const Sweep & sweep) const
{
  const bool replaced = m_Log || m_Options.tracker.IsGiven() || m_Options.motor.Moves() || m_Options.transform;
  return !replaced && !sweep.PosedFrames().empty();
}

bool PoseSource::CanPose(const Sweep & sweep) const
{
  return m_Log || m_Options.motor.Moves() || HasOwnPoses(sweep) || PosingFilter::CanPose(sweep, m_Posing);
}

PoseLog PoseSource::LogFor(const Sweep & sweep) const
{
  if (m_Options.motor.Moves())
  {
    WarnOfAxisOffCrop(m_Job, m_Options, sweep);
    return PosesOfMotor(m_Options.motor, sweep,
                        RequirePixelSize(sweep).cwiseProduct(PixelSizeMm(sweep.recording->storedToImage)));
  }
  PoseLog log = *m_Log;
  log.rows = RowsOfSweep(log.rows, sweep, log.name);
  const bool isWhole = log.rows.size() == m_Log->rows.size();
  log = MatchedToFrames(std::move(log), sweep, m_Options.log.match);
  if (isWhole && GoesByFrame(log.rows) && m_SweepOfLog.value_or(sweep.name) != sweep.name)
  {
    throw Error("{} has the poses of one sweep, and there are {} and {}. Name them in a column \"sweep\".", log.name,
                *m_SweepOfLog, sweep.name);
  }
  m_SweepOfLog = sweep.name;
  m_Job.Warn(log.warnings);
  return log;
}

PosingOptions PoseSource::PosingFor(const Sweep & sweep) const
{
  auto posing = m_Posing;
  m_Understood.clear();
  if (HasOwnPoses(sweep))
  {
    posing.table = InMillimetres(PosesOf(sweep, ""), m_Options.poseUnit, sweep.name);
  }
  else if (m_Log || m_Options.motor.Moves())
  {
    auto log = LogFor(sweep);
    posing.table = std::move(log.rows);
    m_Understood = std::move(log.understood);
  }
  else if (Retimes(m_Options))
  {
    // The poses at the frames belong to their old times.
    posing.tracks.insert(sweep.recording->rawTracks.begin(), sweep.recording->rawTracks.end());
  }
  if (m_Options.motor.Moves())
  {
    if (!posing.calibration.empty())
    {
      m_Job.Warn(
        "The calibration's position and rotation are not used, since a motor's volume lies in the image's own axes.");
    }
    posing.calibration.clear();
  }
  const bool isRigid = !ScaleOfCalibration(posing.calibration) && !sono::PixelSizeOf(posing.table);
  if (m_Options.calibration.IsGiven() && isRigid && !posing.pixelSizeMm)
  {
    posing.pixelSizeMm = sweep.recording->pixelSizeMm;
  }
  return posing;
}

Sweep::Pointer PoseSource::Pose(const Sweep * sweep) const
{
  const auto posing = PosingFor(*sweep);
  const bool changesPoses = m_Options.config.IsGiven() || m_Options.calibration.IsGiven() || m_Options.poseUnit ||
                            posing.pixelSizeMm || posing.latencyS != 0;
  auto posed = sweep->Copy();
  if (HasOwnPoses(*sweep) && !changesPoses && sono::PixelSizeOf(posing.table))
  {
    m_Understood.emplace_back("chain", "the frames' own poses");
  }
  else
  {
    CheckCalibration(m_Job, posing);
    const auto filter = PosingFilter::New();
    filter->SetInput(sweep);
    filter->SetOptions(posing);
    filter->Update();
    posed = filter->GetOutput()->Copy();
    const auto & chain = filter->GetChain();
    m_Understood.emplace_back("chain", Describe(chain));
    m_UsedCalibration = CheckCalibrationIsUsed(m_Job, *posed, posing, chain);
    m_UsedTimes = CheckTimesOfChain(m_Job, *posed, m_Options, chain);
    if (posing.table.empty() && !m_Options.poseUnit)
    {
      RejectTracksInMetres(*posed, chain);
    }
  }
  if (m_Options.negateXy)
  {
    NegateXy(*posed);
  }
  return posed;
}

PoseTrack PoseSource::Orientations(const FileOr<PoseTable> & source, const Sweep & sweep) const
{
  const LogRequest request{
    .options = m_Options.log, .maxGapS = m_Options.maxGapS, .needsPosition = false, .checks = false
  };
  const auto log = MatchedToFrames(OpenPoseLog(m_Job, source, "orientation", request), sweep, m_Options.log.match);
  m_Job.Warn(log.warnings);
  auto track = AtFrames(log.rows, sweep, m_Posing);
  std::ranges::for_each(track.samples, [](ToolSample & sample) { sample.pose.translation().setZero(); });
  return track;
}

Vector2 PoseSource::RequirePixelSize(const Sweep & sweep) const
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

std::optional<std::pair<Vector2, std::string>> PoseSource::PixelSizeOf(const Sweep & sweep,
                                                                       bool byCalibrationAlone) const
{
  const Recording & recording = *sweep.recording;
  const Vector2 scale = PixelSizeMm(recording.storedToImage);
  const auto sized = [&](const Vector2 & storedMm, const std::string & source)
  { return std::pair<Vector2, std::string>(storedMm.cwiseQuotient(scale), source); };
  if (m_Posing.pixelSizeMm)
  {
    return sized(*m_Posing.pixelSizeMm, m_Job.Worded("`pixelSizeMm`"));
  }
  const bool isPosed = !sweep.PosedFrames().empty();
  if (isPosed && !IsUnscaled(sweep.PosedPixelSizeMm().cwiseProduct(scale)))
  {
    const bool byPoses = !m_UsedCalibration || ((m_Log || m_Options.motor.Moves()) && recording.calibration.empty());
    return std::pair<Vector2, std::string>(sweep.PosedPixelSizeMm(), byPoses ? "the poses" : "the calibration");
  }
  // Without a whole chain, a calibration still tells the size.
  for (const auto * transforms : { &m_Posing.calibration, &recording.calibration })
  {
    if (const auto sizeMm = ScaleOfCalibration(*transforms); sizeMm && byCalibrationAlone && m_UsedCalibration)
    {
      return sized(*sizeMm, "the calibration");
    }
  }
  if (recording.pixelSizeMm)
  {
    return std::pair<Vector2, std::string>(*recording.pixelSizeMm, "the file");
  }
  const auto sizeMm = isPosed ? std::nullopt : ScaleOfCalibration(FirstSamples(recording.tracks));
  return sizeMm ? std::optional(sized(*sizeMm, "the poses")) : std::nullopt;
}
} // namespace sono
