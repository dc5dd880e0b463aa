#pragma once

#include "sonoGatingFilter.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup GatingFlags(bool withPhases = false);

/** The R peaks of an ECG, which is called `name` in messages. Throws if it has no usable signal. */
std::vector<double> RequireRPeaks(Run & run, const Ecg & ecg, const std::string & name);

/** Chooses frames by the heartbeat, as the flags above ask. */
class Gating
{
public:
  /** Checks the flags, and reads the files that they name. */
  explicit Gating(Run & run);

  /** One sweep for each phase, and the sweep itself without gating. Accounts for the frames that no phase uses. */
  std::vector<Sweep::Pointer> Phases(Sweep * sweep) const;

private:
  std::vector<double> BeatsOf(const Sweep & sweep) const;

  Run & m_Run;
  bool m_Asked;
  int m_Phases;
  GatingOptions m_Options;
  double m_EcgLatencyS;
  Ecg m_Ecg;
};
} // namespace sono
