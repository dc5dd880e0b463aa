#include "sonoDiastoleFilter.h"

#include "sonoError.h"
#include "sonoPulsation.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** As shares of the cycle, from the moment at which the artery widens fastest. By its middle the artery has mostly come
 *  back, and it starts to widen a little before the end. */
constexpr double restFrom = 0.48;
constexpr double restTo = 0.92;

/** Counted from the nearest beat at the usual rate, so a beat that was missed does no harm. */
double PhaseAt(double timeS, const std::vector<double> & beatsS, double periodS)
{
  const auto next = std::ranges::upper_bound(beatsS, timeS);
  const bool nextIsNearer = next == beatsS.begin() || (next != beatsS.end() && *next - timeS < timeS - *(next - 1));
  const double beatS = nextIsNearer ? *next : *(next - 1);
  const double cycles = (timeS - beatS) / periodS;
  return cycles - std::floor(cycles);
}

/** Across the plane, between frames at rest that have others between them. */
double UsualGapMm(const Sweep & sweep, const std::vector<std::size_t> & atRest)
{
  const auto posed = sweep.PosedFrames();
  const Vector3 middle = sweep.mask.bounds.Centre();
  std::vector<double> gapsMm;
  for (std::size_t i = 1; i < atRest.size(); ++i)
  {
    if (*std::ranges::upper_bound(posed, atRest[i - 1]) != atRest[i])
    {
      const Pose & from = *sweep.frames[atRest[i - 1]].imageToWorld;
      gapsMm.push_back(std::abs(NormalOf(from).dot(*sweep.frames[atRest[i]].imageToWorld * middle - from * middle)));
    }
  }
  return Median(gapsMm);
}
} // namespace

void DiastoleFilter::Change(Sweep & sweep)
{
  sweep.RequirePosedFrames();
  m_Summary = {};
  const auto posed = sweep.PosedFrames();
  if (!std::ranges::all_of(posed, [&](std::size_t index) { return sweep.frames[index].timeS.has_value(); }))
  {
    m_Summary.whyWhole = "its frames have no times";
    return;
  }
  const auto pulsation = SeekPulsation(sweep, ProgressOf(*this));
  constexpr std::size_t fewestBeats = 3; // two intervals are the least that show a rhythm
  if (!pulsation || pulsation->beatsS.size() < fewestBeats)
  {
    m_Summary.whyWhole = "it shows no regular pulse";
    return;
  }
  const double periodS = pulsation->periodS;
  m_Summary.beatsPerMinute = 60 / periodS;

  std::vector<std::size_t> atRest;
  std::ranges::copy_if(posed, std::back_inserter(atRest),
                       [&](std::size_t index)
                       {
                         const double phase = PhaseAt(*sweep.frames[index].timeS, pulsation->beatsS, periodS);
                         return phase >= restFrom && phase <= restTo;
                       });
  const double gapMm = UsualGapMm(sweep, atRest);
  if (gapMm > GetOptions().longestGapMm || atRest.size() < 2)
  {
    m_Summary.whyWhole =
      fmt::format("the probe goes {:.1f} mm during a beat, which is too fast to leave the beats out", gapMm);
    return;
  }
  for (const std::size_t index : posed)
  {
    if (!std::ranges::binary_search(atRest, index))
    {
      sweep.frames[index].LeaveOut(FrameStatus::Skipped, "the pulse widens the artery");
    }
  }
}
} // namespace sono
