#pragma once

#include <cstdint>
#include <vector>

namespace sono
{
/** A heart that beats a little irregularly, with its ECG and the pulse that reaches the neck. */
class Heartbeat
{
public:
  /** The beats cover the time from 0 to `durationS`, and a little more at both ends. */
  Heartbeat(double beatsPerMinute, double durationS, std::uint64_t seed);

  /** The times of the R peaks. */
  const std::vector<double> & BeatsS() const { return m_BeatsS; }

  /** With P, Q, R, S and T waves, the wander of breathing, and noise. */
  double EcgMillivolts(double timeS) const;

  /** From 0 in diastole to about 1, a fifth of a second after the R peak. */
  double Pulse(double timeS) const;

private:
  std::vector<double> m_BeatsS;
  std::uint64_t m_Seed;
};
} // namespace sono
