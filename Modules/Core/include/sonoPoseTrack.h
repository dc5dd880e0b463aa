#pragma once

#include "sonoGeometry.h"
#include "sonoText.h"
#include "sonoTransformName.h"

#include <map>
#include <vector>

namespace sono
{
/** What a tracker says of a tool. Only Ok is usable. */
enum class ToolStatus
{
  Ok,
  Invalid,
  Missing,
  OutOfView,
  OutOfVolume,
  RequestTimeout,
  PathNotFound,
  Switch1,
  Switch2,
  Switch3,
  NotRecorded // the recording has no entry at all
};

/** As PLUS spells them. */
const Vocabulary<ToolStatus> & ToolStatusNames();

struct ToolSample
{
  Pose pose = Pose::Identity();
  ToolStatus status = ToolStatus::NotRecorded;
};

/** One transform over time, as it was recorded. */
struct PoseTrack
{
  std::vector<ToolSample> samples;
  std::vector<double> timesS; // one for each sample; NaN where unknown
};

using PoseTracks = std::map<TransformName, PoseTrack>;

/** Transforms that never change, such as a probe's calibration. */
using FixedTransforms = std::map<TransformName, ToolSample>;

/** Reads a track between its samples. */
class PoseInterpolator
{
public:
  /** Samples without a time are passed over. The track must outlive this. */
  PoseInterpolator(const PoseTrack & track, double maxGapS);

  /** Interpolates between the usable samples on both sides, if they are at most the largest gap apart. Otherwise the
   *  status is that of the unusable sample in the way, or NotRecorded. It never extrapolates. */
  ToolSample At(double timeS) const;

private:
  const PoseTrack & m_Track;
  double m_MaxGapS;
  std::vector<std::size_t> m_Timed;  // in order of time
  std::vector<std::size_t> m_Usable; // likewise
};
} // namespace sono
