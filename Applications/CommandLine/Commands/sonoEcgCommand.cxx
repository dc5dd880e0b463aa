#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoRPeaks.h"
#include "sonoSharedFlags.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
void RunEcg(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one recording").front();
  const auto output = StageOutputIfAsked(run, "output", RequireTableFormat);
  const Ecg ecg = ChosenLeads(run, ReadEcgInput(run, path), path);
  const auto beatsS = RequireRPeaks(run, ecg, path);
  const auto cycles = CyclesOf(beatsS);
  TableWriter table({ "time_s", "cycle_s", "regular" });
  for (const auto & [startS, lengthS, regular] : cycles)
  {
    table.Add(startS).Add(std::round(1e4 * lengthS) / 1e4).Add(regular ? 1.0 : 0.0);
  }
  table.Add(beatsS.back()).Add("").Add("");
  if (output)
  {
    table.Write(*output);
    run.result["output"] = run.arguments.Require("output");
  }
  run.Report("beats", "beats", beatsS.size());
  run.Report("heart_rate_per_minute", "heart rate, a minute", *BeatsPerMinute(beatsS));
  run.Report("irregular_cycles", "irregular cycles", std::ranges::count(cycles, false, &CardiacCycle::regular));
}
} // namespace

Command EcgCommand()
{
  return {
    .name = "ecg",
    .summary = "Finds the R peaks of an ECG.",
    .operands = "RECORDING -o BEATS.csv",
    .description =
      "It reads a table with time_s and a column for each lead, a WFDB record or a study, at any gain and polarity.",
    .flags = { { "Beats", { { "output", "BEATS.csv", "A row for each R peak.", { "o" } }, LeadFlag() } } },
    .example = "study.h5 -o beats.csv",
    .run = RunEcg
  };
}
} // namespace sono
