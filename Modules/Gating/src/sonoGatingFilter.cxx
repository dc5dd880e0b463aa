#include "sonoGatingFilter.h"
#include "sonoError.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
using TimedFrames = std::vector<std::pair<double, std::size_t>>;

double UsualStepS(const TimedFrames & frames)
{
  std::vector<double> stepsS;
  for (std::size_t i = 1; i < frames.size(); ++i)
  {
    stepsS.push_back(frames[i].first - frames[i - 1].first);
  }
  return Median(stepsS);
}

std::span<const TimedFrames::value_type> FramesBetween(const TimedFrames & frames, double fromS, double toS)
{
  return { std::ranges::lower_bound(frames, fromS, {}, &TimedFrames::value_type::first),
           std::ranges::lower_bound(frames, toS, {}, &TimedFrames::value_type::first) };
}
} // namespace

std::vector<CardiacCycle> CyclesOf(const std::vector<double> & beatsS, double tolerance)
{
  constexpr double longestS = 2.5;
  std::vector<CardiacCycle> cycles;
  for (std::size_t i = 1; i < beatsS.size(); ++i)
  {
    cycles.push_back({ beatsS[i - 1], beatsS[i] - beatsS[i - 1], false });
  }
  for (std::size_t i = 0; i < cycles.size(); ++i)
  {
    std::vector<double> aroundS;
    for (std::size_t j = i - std::min<std::size_t>(i, 10); j < std::min(cycles.size(), i + 11); ++j)
    {
      if (cycles[j].lengthS <= longestS)
      {
        aroundS.push_back(cycles[j].lengthS);
      }
    }
    cycles[i].regular = cycles[i].lengthS <= longestS && std::abs(cycles[i].lengthS / Median(aroundS) - 1) <= tolerance;
  }
  return cycles;
}

void GatingFilter::Change(Sweep & sweep)
{
  const auto & options = GetOptions();
  TimedFrames timed;
  for (const std::size_t index : sweep.UsableFrames())
  {
    if (const auto timeS = sweep.frames[index].timeS)
    {
      timed.emplace_back(*timeS, index);
    }
  }
  if (timed.empty())
  {
    throw Error("{} has no times to gate by. Pass `frameRateHz` or `times`.", sweep.name);
  }
  std::ranges::sort(timed);
  const double reachS = std::max(options.windowS / 2, std::min(0.1, 0.75 * UsualStepS(timed)));

  m_Summary = {};
  std::vector<const char *> reasons(sweep.frames.size(), "the frame lies in no whole cardiac cycle");
  std::vector<double> errorsS;
  std::vector<std::size_t> kept;
  for (const auto & [startS, lengthS, regular] : CyclesOf(options.beatsS, options.tolerance))
  {
    const auto within = FramesBetween(timed, startS, startS + lengthS);
    for (const auto & [timeS, index] : within)
    {
      reasons[index] = regular ? "the frame is at another phase of the heart" : "the frame lies in an irregular beat";
    }
    if (within.empty())
    {
      continue;
    }
    const double wantedS = startS + options.delayS + options.phase * lengthS;
    const auto near = FramesBetween(timed, wantedS - reachS, wantedS + reachS);
    ++m_Summary.cycles;
    if (!regular || near.empty() || wantedS >= startS + lengthS)
    {
      ++(regular ? m_Summary.missedCycles : m_Summary.irregularCycles);
      continue;
    }
    const auto nearest =
      std::ranges::min(near, {}, [&](const auto & frame) { return std::abs(frame.first - wantedS); });
    for (const auto & [timeS, index] : near)
    {
      if (index == nearest.second || std::abs(timeS - wantedS) < options.windowS / 2)
      {
        kept.push_back(index);
        errorsS.push_back(timeS - wantedS);
      }
    }
  }
  if (m_Summary.cycles == 0)
  {
    throw Error("{}: its frames run from {:.1f} to {:.1f} s, and the {} beats{}. No cycle has a frame; see "
                "`startTimeS` and `ecgLatencyS`.",
                sweep.name, timed.front().first, timed.back().first, options.beatsS.size(),
                options.beatsS.empty()
                  ? ""
                  : fmt::format(" from {:.1f} to {:.1f} s", options.beatsS.front(), options.beatsS.back()));
  }
  if (kept.empty())
  {
    throw Error("{}: of {} cardiac cycles, {} are irregular, and the others have no frame at that moment.", sweep.name,
                m_Summary.cycles, m_Summary.irregularCycles);
  }
  std::ranges::for_each(kept, [&](std::size_t index) { reasons[index] = nullptr; });
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    if (reasons[index])
    {
      sweep.frames[index].LeaveOut(FrameStatus::Skipped, reasons[index]);
    }
  }
  m_Summary.timingErrorS = Summarise(errorsS).rms;
}
} // namespace sono
