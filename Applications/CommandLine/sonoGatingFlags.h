#pragma once

#include "sonoGatingFilter.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup GatingFlags(bool withPhases = false);

Flag LeadFlag();

/** Its files become inputs of the run. */
Ecg ReadEcgInput(Run & run, const Path & path);

/** The lead that --lead names, or else all that are signals. */
Ecg ChosenLeads(Run & run, Ecg ecg, const std::string & name);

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
  /** With the leads that they were found in, if any. */
  std::pair<std::vector<double>, Ecg> BeatsOf(const Sweep & sweep) const;

  Run & m_Run;
  bool m_Asked;
  int m_Phases;
  GatingOptions m_Options;
  double m_EcgLatencyS;
  Ecg m_Ecg;
};
} // namespace sono
