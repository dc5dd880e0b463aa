#pragma once

#include "sonoGatingFilter.h"
#include "sonoJob.h"
#include "sonoPrepareSweep.h"

namespace sono
{
/** Its files become inputs of the job. */
Ecg OpenEcg(const Job & job, const FileOr<Ecg> & source);

/** The lead of that name, or else all that are signals. The ECG is called `name` in messages. */
Ecg ChosenLeads(const Job & job, Ecg ecg, const std::optional<std::string> & lead, const std::string & name);

/** Throws if the ECG has no usable signal. */
std::vector<double> RequireRPeaks(const Job & job, const Ecg & ecg, const std::string & name);

/** Chooses frames by the heartbeat. */
class Gate
{
public:
  /** Reads the files that the options name. */
  Gate(Job & job, const std::optional<GateOptions> & options, std::size_t phases = 1);

  /** One sweep for each phase, and the sweep itself without gating. Accounts for the frames that no phase uses. */
  std::vector<Sweep::Pointer> Phases(Sweep * sweep) const;

private:
  /** With the leads that they were found in, if any. */
  std::pair<std::vector<double>, Ecg> BeatsOf(const Sweep & sweep) const;

  Job & m_Job;
  bool m_Asked;
  std::size_t m_Phases;
  GateOptions m_Options;
  Ecg m_Ecg;
  std::vector<double> m_BeatsS;
};
} // namespace sono
