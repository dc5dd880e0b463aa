#include "sonoDicomGroups.h"

#include "sonoDicomClock.h"
#include "sonoDicomFrames.h"
#include "sonoError.h"

#include <dcmtk/dcmdata/dcdeftag.h>

#include <set>

namespace sono
{
namespace
{
class FunctionalGroups
{
public:
  explicit FunctionalGroups(DcmItem & data)
    : m_Shared(DicomItems(data, DCM_SharedFunctionalGroupsSequence))
    , m_OfFrames(DicomItems(data, DCM_PerFrameFunctionalGroupsSequence))
  {
  }

  bool Empty() const { return m_Shared.empty() && m_OfFrames.empty(); }
  std::size_t FramesDescribed() const { return m_OfFrames.size(); }

  /** The frame's own group, else the shared one, else an empty one. */
  DcmItem & Of(std::size_t frame, const DcmTagKey & group)
  {
    for (DcmItem * holder :
         { frame < m_OfFrames.size() ? m_OfFrames[frame] : nullptr, m_Shared.empty() ? nullptr : m_Shared[0] })
    {
      if (DcmItem * item = nullptr; holder && holder->findAndGetSequenceItem(group, item).good())
      {
        return *item;
      }
    }
    return m_None;
  }

private:
  std::vector<DcmItem *> m_Shared;
  std::vector<DcmItem *> m_OfFrames;
  DcmItem m_None;
};

/** Tissue and flow come as separate frames of the same plane. */
void KeepTissueFrames(FunctionalGroups & groups, Sweep & sweep)
{
  std::vector<std::string> types;
  types.reserve(sweep.frames.size());
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    types.push_back(DicomText(groups.Of(index, DCM_ImageDataTypeSequence), DCM_DataType));
  }
  const std::string tissue = "TISSUE_INTENSITY";
  const auto kept = std::ranges::count(types, tissue) > 0 ? tissue : types[0];
  if (!kept.empty() && kept != tissue)
  {
    sweep.warnings.push_back(fmt::format("{} holds no tissue. Its frames of {} are used.", sweep.name, Excerpt(kept)));
  }
  for (std::size_t index = 0; index < types.size(); ++index)
  {
    if (types[index] != kept && !types[index].empty())
    {
      sweep.frames[index].LeaveOut(FrameStatus::NoImage, fmt::format("the frame holds {}", Excerpt(types[index])));
    }
  }
}

void ApplyPixelMeasures(FunctionalGroups & groups, Sweep & sweep, Recording & recording)
{
  constexpr double sameShare = 1e-3; // sizes are written with few digits
  std::optional<Vector2> firstMm;
  for (const std::size_t index : sweep.UsableFrames())
  {
    const auto ownMm = DicomPixelSpacing(groups.Of(index, DCM_PixelMeasuresSequence));
    firstMm = firstMm ? firstMm : ownMm;
    if (ownMm && firstMm && !ownMm->isApprox(*firstMm, sameShare))
    {
      sweep.frames[index].LeaveOut(FrameStatus::NoImage, "the pixel size is not that of the first frame");
    }
  }
  recording.pixelSizeMm = firstMm ? firstMm : recording.pixelSizeMm;
}

/** Of the three clocks that a frame may have, the one that tells most frames apart. */
std::vector<double> FinestFrameClock(FunctionalGroups & groups, std::size_t count)
{
  std::array<std::vector<double>, 3> clocksS;
  for (std::size_t index = 0; index < count; ++index)
  {
    DcmItem & content = groups.Of(index, DCM_FrameContentSequence);
    const std::array timesS{ ParseDicomDateTime(DicomText(content, DCM_FrameAcquisitionDateTime)),
                             ParseDicomDateTime(DicomText(content, DCM_FrameReferenceDateTime)),
                             DicomNumber(groups.Of(index, DCM_TemporalPositionSequence),
                                         DCM_TemporalPositionTimeOffset) };
    for (std::size_t clock = 0; clock < timesS.size(); ++clock)
    {
      if (const auto timeS = timesS[clock])
      {
        clocksS[clock].push_back(*timeS);
      }
    }
  }
  const auto distinct = [&](const std::vector<double> & timesS)
  { return timesS.size() == count ? std::set(timesS.begin(), timesS.end()).size() : 0; };
  const auto & finest = *std::ranges::max_element(clocksS, {}, distinct);
  return distinct(finest) > 1 ? finest : std::vector<double>();
}

void ApplyGroupTimes(FunctionalGroups & groups, Sweep & sweep, bool hasPlaces)
{
  const auto timesS = FinestFrameClock(groups, sweep.frames.size());
  std::vector<double> usedS;
  for (const std::size_t index : timesS.empty() ? std::vector<std::size_t>() : sweep.UsableFrames())
  {
    usedS.push_back(timesS[index]);
  }
  if (!std::ranges::is_sorted(usedS))
  {
    sweep.warnings.push_back(
      fmt::format("{}: its frames are not stored in the order of their times. They are taken as stored, without those.",
                  sweep.name));
    return;
  }
  // The planes of one volume may share a time. If frames without places do, their clock is too coarse to be used.
  if (!hasPlaces && std::ranges::adjacent_find(usedS) != usedS.end())
  {
    return;
  }
  for (std::size_t index = 0; index < timesS.size(); ++index)
  {
    sweep.frames[index].timeS = timesS[index] - timesS[0];
  }
}

struct PlaneTags
{
  DcmTagKey positionGroup, position, orientationGroup, orientation;
};

/** A position is that of the first pixel's centre, and an orientation the directions along a row and down a column
 *  (PS3.3, C.7.6.2.1.1 and C.7.6.16.2.21). None unless every frame has both, and they move. */
std::vector<ToolSample> PlanesOf(FunctionalGroups & groups, std::size_t count, const Vector2 & pixelMm,
                                 const PlaneTags & tags)
{
  constexpr double cosineTolerance = 1e-3; // they are written with few digits
  std::vector<ToolSample> planes;
  bool moves = false;
  for (std::size_t index = 0; index < count; ++index)
  {
    const auto position = DicomNumbers(groups.Of(index, tags.positionGroup), tags.position, 3);
    const auto cosines = DicomNumbers(groups.Of(index, tags.orientationGroup), tags.orientation, 6);
    if (position.empty() || cosines.empty())
    {
      return {};
    }
    const Vector3 along(cosines.data());
    const Vector3 down(&cosines[3]);
    const bool isOrthonormal = Vector3(along.norm() - 1, down.norm() - 1, along.dot(down)).isZero(cosineTolerance);
    if (!isOrthonormal)
    {
      return {};
    }
    Pose pose = Pose::Identity();
    pose.linear() << pixelMm.x() * along, pixelMm.y() * down, along.cross(down);
    pose.translation() = Vector3(position.data());
    planes.push_back({ pose, ToolStatus::Ok });
    moves = moves || pose.matrix() != planes[0].pose.matrix();
  }
  return moves ? planes : std::vector<ToolSample>();
}

std::vector<ToolSample> PlanesOf(FunctionalGroups & groups, std::size_t count, const Vector2 & pixelMm)
{
  const auto inPatient = PlanesOf(
    groups, count, pixelMm,
    { DCM_PlanePositionSequence, DCM_ImagePositionPatient, DCM_PlaneOrientationSequence, DCM_ImageOrientationPatient });
  return !inPatient.empty() ? inPatient
                            : PlanesOf(groups, count, pixelMm,
                                       { DCM_PlanePositionVolumeSequence, DCM_ImagePositionVolume,
                                         DCM_PlaneOrientationVolumeSequence, DCM_ImageOrientationVolume });
}

void WarnOfSeveralVolumes(std::span<const ToolSample> planes, Sweep & sweep)
{
  const auto usable = sweep.UsableFrames();
  const auto visits = std::ranges::count_if(usable, [&](std::size_t index)
                                            { return planes[index].pose.matrix() == planes[usable[0]].pose.matrix(); });
  if (visits > 1)
  {
    sweep.warnings.push_back(fmt::format("{} holds {} volumes of the same place. All their frames are used together, "
                                         "unless `frames` chooses those of one.",
                                         sweep.name, visits));
  }
}
} // namespace

void ApplyFunctionalGroups(DcmItem & data, Sweep & sweep, Recording & recording)
{
  FunctionalGroups groups(data);
  const std::size_t count = sweep.frames.size();
  if (groups.Empty())
  {
    return;
  }
  if (groups.FramesDescribed() != count && groups.FramesDescribed() > 0)
  {
    throw Error("{} is damaged: it has {} frames, and describes {}.", sweep.name, count, groups.FramesDescribed());
  }
  KeepTissueFrames(groups, sweep);
  ApplyPixelMeasures(groups, sweep, recording);
  const auto planes =
    recording.pixelSizeMm ? PlanesOf(groups, count, *recording.pixelSizeMm) : std::vector<ToolSample>();
  ApplyGroupTimes(groups, sweep, !planes.empty());
  if (!planes.empty())
  {
    WarnOfSeveralVolumes(planes, sweep);
    PoseTrack & track = recording.tracks[{ "Image", "Reference" }];
    track.samples = planes;
    std::ranges::transform(sweep.frames, std::back_inserter(track.timesS),
                           [](const Frame & frame) { return frame.timeS.value_or(NAN); });
  }
}
} // namespace sono
