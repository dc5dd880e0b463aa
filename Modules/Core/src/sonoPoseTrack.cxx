#include "sonoPoseTrack.h"

#include <algorithm>

namespace sono
{
const Vocabulary<ToolStatus> & ToolStatusNames()
{
  using enum ToolStatus;
  static const Vocabulary<ToolStatus> names{ { "OK", Ok },
                                             { "INVALID", Invalid },
                                             { "MISSING", Missing },
                                             { "OUT_OF_VIEW", OutOfView },
                                             { "OUT_OF_VOLUME", OutOfVolume },
                                             { "REQ_TIMEOUT", RequestTimeout },
                                             { "PATH_NOT_FOUND", PathNotFound },
                                             { "SWITCH1_IS_ON", Switch1 },
                                             { "SWITCH2_IS_ON", Switch2 },
                                             { "SWITCH3_IS_ON", Switch3 },
                                             { "MISSING", NotRecorded } };
  return names;
}

PoseInterpolator::PoseInterpolator(const PoseTrack & track, double maxGapS)
  : m_Track(track)
  , m_MaxGapS(maxGapS)
{
  for (std::size_t index = 0; index < track.timesS.size(); ++index)
  {
    if (std::isfinite(track.timesS[index]))
    {
      m_Timed.push_back(index);
    }
  }
  std::ranges::stable_sort(m_Timed, {}, [&](std::size_t index) { return track.timesS[index]; });
  std::ranges::copy_if(m_Timed, std::back_inserter(m_Usable),
                       [&](std::size_t index) {
                         return track.samples[index].status == ToolStatus::Ok &&
                                !FindDefect(track.samples[index].pose, true);
                       });
}

ToolSample PoseInterpolator::At(double timeS) const
{
  constexpr double sameInstantS = 1e-6;
  const auto timeOf = [&](std::size_t index) { return m_Track.timesS[index]; };
  const auto after = std::ranges::lower_bound(m_Usable, timeS - sameInstantS, {}, timeOf);
  if (after != m_Usable.end() && timeOf(*after) <= timeS + sameInstantS)
  {
    return m_Track.samples[*after];
  }
  if (after != m_Usable.end() && after != m_Usable.begin())
  {
    const std::size_t before = *std::prev(after);
    if (const double gapS = timeOf(*after) - timeOf(before); gapS <= m_MaxGapS + sameInstantS)
    {
      const double share = (timeS - timeOf(before)) / gapS;
      return { Interpolate(m_Track.samples[before].pose, m_Track.samples[*after].pose, share), ToolStatus::Ok };
    }
  }

  const auto next = std::ranges::lower_bound(m_Timed, timeS - sameInstantS, {}, timeOf);
  if (next != m_Timed.end() && next != m_Timed.begin())
  {
    for (const std::size_t index : { *next, *std::prev(next) })
    {
      if (m_Track.samples[index].status != ToolStatus::Ok)
      {
        return m_Track.samples[index];
      }
    }
  }
  return {};
}
} // namespace sono
