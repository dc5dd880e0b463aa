#include "sonoRecordings.h"

#include "sonoGate.h"
#include "sonoRPeaks.h"

namespace sono
{
BeatsResult FindBeats(const FileOr<Ecg> & ecg, const BeatOptions & options, Context & context)
{
  Job job(context);
  const std::string name = ecg.file.value_or("The ECG");
  const auto beatsS = RequireRPeaks(job, ChosenLeads(job, OpenEcg(job, ecg), options.lead, name), name);
  job.Report("beats", "beats", beatsS.size());
  job.Report("heart_rate_per_minute", "heart rate, a minute", *BeatsPerMinute(beatsS));
  job.Report("irregular_cycles", "irregular cycles",
             std::ranges::count(CyclesOf(beatsS), false, &CardiacCycle::regular));
  return { job.Found(), beatsS };
}
} // namespace sono
