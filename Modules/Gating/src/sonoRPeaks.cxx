#include "sonoRPeaks.h"
#include "sonoQrsEvidence.h"
#include "sonoStatistics.h"
#include "sonoText.h"
#include <numeric>
#include <set>

namespace sono
{
namespace
{
constexpr double refractoryS = 0.2;

struct QrsCandidate
{
  double timeS;
  double merit;
  double sharpness;
  double usualS = 0.7;      // the interval around it
  double earlyShare = 0.55; // of that, below which a beat is suspect
};

std::vector<QrsCandidate> CandidatesOf(const QrsEvidence & evidence)
{
  std::vector<QrsCandidate> candidates;
  for (const auto peak : PeaksOf(evidence.strength, 10))
  {
    const double merit =
      std::log(std::min(evidence.strength[peak], 1.2) / std::hypot(0.31, 1.3 * evidence.noise[peak]));
    if (merit > -1 && evidence.lastingNoise[peak] < 0.36)
    {
      candidates.push_back({ static_cast<double>(peak) / qrsRateHz, merit, evidence.sharpness[peak] });
    }
  }
  return candidates;
}

double CostOfInterval(const QrsCandidate & before, const QrsCandidate & beat, bool rhythmIsKnown)
{
  const double intervalS = beat.timeS - before.timeS;
  const double share = intervalS / beat.usualS;
  const double tWave = intervalS < (rhythmIsKnown ? 0.4 * std::sqrt(beat.usualS) : 0.4) &&
                           beat.sharpness < 0.4 * std::min(before.sharpness, 1.0)
                         ? 1.2
                         : 0;
  return tWave + 1.5 * std::max(0.0, std::log(beat.earlyShare / share)) +
         (rhythmIsKnown ? 0.3 * std::clamp(std::log(share / 1.3) / 0.43, 0.0, 1.0) : 0);
}

/** The sequence with the most merit for the least odd intervals, by dynamic programming. */
std::vector<double> BestSequence(const std::vector<QrsCandidate> & candidates, bool rhythmIsKnown)
{
  constexpr std::ptrdiff_t mostSkipped = 16;
  std::vector<double> totals(candidates.size());
  std::vector<std::ptrdiff_t> previous(candidates.size(), -1);
  for (std::ptrdiff_t i = 0; i < std::ssize(candidates); ++i)
  {
    double best = 0;
    for (auto j = std::max<std::ptrdiff_t>(0, i - mostSkipped);
         j < i && candidates[i].timeS - candidates[j].timeS >= refractoryS; ++j)
    {
      if (const double total = totals[j] - CostOfInterval(candidates[j], candidates[i], rhythmIsKnown); total > best)
      {
        best = total;
        previous[i] = j;
      }
    }
    totals[i] = best + candidates[i].merit;
  }
  std::vector<double> timesS;
  for (auto i = std::ranges::max_element(totals) - totals.begin(); i >= 0 && i < std::ssize(totals); i = previous[i])
  {
    timesS.push_back(candidates[i].timeS);
  }
  std::ranges::reverse(timesS);
  return timesS;
}

/** The more regular the rhythm, the more suspect is a beat that comes early. */
void LearnRhythm(const std::vector<double> & beatsS, std::vector<QrsCandidate> & candidates)
{
  const auto endsS = std::span(beatsS).subspan(1);
  const Signal intervalsS = SignalOf(endsS) - SignalOf(beatsS).head(std::ssize(endsS));
  const auto usualS = ListOfValues(RunningQuantile(intervalsS, 6, 0.5));
  const auto shortS = ListOfValues(RunningQuantile(intervalsS, 12, 0.2));
  for (auto & candidate : candidates)
  {
    candidate.usualS = std::min(2.0, ValueAt(endsS, usualS, candidate.timeS));
    candidate.earlyShare = std::clamp(0.7 * ValueAt(endsS, shortS, candidate.timeS) / candidate.usualS, 0.35, 0.75);
  }
}

/** Moves each beat to its extreme on the side that most beats have, so that all mark the same moment. */
void MoveToExtremes(const Signal & lead, std::vector<double> & beatsS)
{
  constexpr Eigen::Index reach = 12;
  const auto firstOf = [&](double timeS)
  { return std::clamp<Eigen::Index>(std::lround(timeS * qrsRateHz) - reach, 0, lead.size() - 2 * reach - 1); };
  double balance = 0;
  for (const double timeS : beatsS)
  {
    const auto around = lead.segment(firstOf(timeS), 2 * reach + 1);
    balance += around.maxCoeff() + around.minCoeff() > 0 ? 1 : -1;
  }
  for (double & timeS : beatsS)
  {
    Signal around = (balance < 0 ? -1 : 1) * lead.segment(firstOf(timeS), 2 * reach + 1);
    around *= -around.minCoeff() > 2.5 * around.maxCoeff() ? -1 : 1;
    timeS = (static_cast<double>(firstOf(timeS)) +
             RefinePeak(around, std::max_element(around.begin(), around.end()) - around.begin())) /
            qrsRateHz;
  }
}

/** A signal has many levels, and goes both up and down all the time. */
bool IsCounter(const Ecg::Lead & lead)
{
  constexpr std::size_t fewLevels = 4;
  std::size_t ups = 0, downs = 0, known = 0;
  std::set<float> levels;
  for (std::size_t i = 1; i < lead.values.size(); ++i)
  {
    if (const float step = lead.values[i] - lead.values[i - 1]; !std::isnan(step))
    {
      ++known;
      ups += step > 0 ? 1 : 0;
      downs += step < 0 ? 1 : 0;
      if (levels.size() <= fewLevels)
      {
        levels.insert(lead.values[i]);
      }
    }
  }
  return levels.size() <= fewLevels || 40 * std::min(ups, downs) < known;
}

/** Breathing is smooth, so each glitch in it would stand out as a very clear beat. */
bool IsNamedAsAnotherSignal(const Ecg::Lead & lead)
{
  static const std::set<std::string_view> others{
    "abp", "art", "bp",  "breathing", "co2", "cvp",      "eda",  "eeg",         "emg",  "eog", "gsr",
    "ibp", "icp", "pap", "pleth",     "ppg", "pressure", "resp", "respiration", "spo2", "temp"
  };
  const auto name = ToLower(lead.name);
  return std::ranges::any_of(SplitWords(name, " _-()[]/"), [](std::string_view word) { return others.contains(word); });
}

std::vector<double> PeaksOfUnbroken(const Ecg & ecg)
{
  const QrsEvidence evidence(ecg);
  auto candidates = CandidatesOf(evidence);
  auto beatsS = BestSequence(candidates, false);
  if (beatsS.size() > 3)
  {
    LearnRhythm(beatsS, candidates);
    beatsS = BestSequence(candidates, true);
  }
  MoveToExtremes(evidence.clearestLead, beatsS);
  std::ranges::for_each(beatsS, [&](double & timeS) { timeS += ecg.timesS[0]; });
  return beatsS;
}
} // namespace

Ecg WithHeartLeadsOnly(Ecg ecg)
{
  const auto isOther = [](const Ecg::Lead & lead) { return IsCounter(lead) || IsNamedAsAnotherSignal(lead); };
  if (!std::ranges::all_of(ecg.leads, isOther))
  {
    std::erase_if(ecg.leads, isOther);
  }
  return ecg;
}

std::vector<double> FindRPeaks(const Ecg & ecg)
{
  constexpr double largestGapS = 0.1;
  const auto & timesS = ecg.timesS;
  std::vector<double> beatsS;
  for (std::size_t first = 0, end = 1; !ecg.Empty() && end <= timesS.size(); ++end)
  {
    if (end == timesS.size() || timesS[end] - timesS[end - 1] > largestGapS)
    {
      if (timesS[end - 1] - timesS[first] >= 1)
      {
        std::ranges::copy(PeaksOfUnbroken(WithHeartLeadsOnly(ecg.Between(timesS[first], timesS[end - 1]))),
                          std::back_inserter(beatsS));
      }
      first = end;
    }
  }
  return beatsS;
}

std::optional<double> BeatsPerMinute(const std::vector<double> & beatsS)
{
  if (beatsS.size() < 2)
  {
    return std::nullopt;
  }
  std::vector<double> intervalsS(beatsS.size());
  std::adjacent_difference(beatsS.begin(), beatsS.end(), intervalsS.begin());
  return 60 / Median({ intervalsS.begin() + 1, intervalsS.end() });
}

std::vector<double> RPeakStream::Add(const Ecg & samples)
{
  constexpr double memoryS = 12, adaptationS = 2.5, delayS = 0.4, paceS = 0.1;
  std::vector<double> foundS;
  if (samples.Empty())
  {
    return foundS;
  }
  const double oldestS = std::min(samples.timesS.front(), samples.timesS.back() - memoryS);
  m_Recent.Append(samples);
  const double nowS = m_Recent.timesS.back();
  if (nowS - m_Recent.timesS.front() < adaptationS || (m_SearchedS && nowS < *m_SearchedS + paceS))
  {
    return foundS;
  }
  m_Recent = m_Recent.Between(oldestS, nowS);
  for (const double timeS : FindRPeaks(m_Recent))
  {
    if (timeS < nowS - delayS && (m_PeaksS.empty() || timeS > m_PeaksS.back() + refractoryS))
    {
      m_PeaksS.push_back(foundS.emplace_back(timeS));
    }
  }
  std::erase_if(m_PeaksS, [&](double timeS) { return timeS < oldestS; });
  m_SearchedS = nowS;
  return foundS;
}
} // namespace sono
