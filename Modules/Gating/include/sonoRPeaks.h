#pragma once

#include "sonoEcg.h"

#include <optional>

namespace sono
{
/** The times of the R peaks, for any gain, polarity and rate from about 100 Hz. Each lead counts by how clear it is at
 * the time. There are none across gaps, nor where nothing stands out of the noise. */
std::vector<double> FindRPeaks(const Ecg & ecg);

/** Without the leads that are counters or markers, as a table's further columns often are, or that are named as a
 *  monitor's other signals. If all are such, they stay. FindRPeaks() does this by itself. */
Ecg WithHeartLeadsOnly(Ecg ecg);

/** From the median interval; nothing for fewer than two beats. */
std::optional<double> BeatsPerMinute(const std::vector<double> & beatsS);

/** The same detector on an ECG that is still arriving. It needs 2.5 s to adapt, and then is about 0.5 s late. */
class RPeakStream
{
public:
  /** Returns the peaks that have become certain. */
  std::vector<double> Add(const Ecg & samples);

  /** The last 12 s, and their peaks. */
  const Ecg & Recent() const { return m_Recent; }
  const std::vector<double> & RecentPeaksS() const { return m_PeaksS; }

private:
  Ecg m_Recent;
  std::vector<double> m_PeaksS;
  std::optional<double> m_SearchedS;
};
} // namespace sono
