#include "sonoCommand.h"
#include "sonoEcgFile.h"
#include "sonoGatingFlags.h"
#include "sonoRPeaks.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
void RunEcg(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one recording").front();
  const auto output =
    run.arguments.Has("output") ? std::optional(run.Output(run.arguments.Require("output"))) : std::nullopt;
  Ecg ecg = ReadEcg(run.Input(path));
  if (const auto name = run.arguments.Text("lead"))
  {
    std::vector<std::string> names;
    std::ranges::transform(ecg.leads, std::back_inserter(names), &Ecg::Lead::name);
    if (std::erase_if(ecg.leads, [&](const Ecg::Lead & lead) { return !EqualIgnoringCase(lead.name, *name); }) ==
        names.size())
    {
      throw Error("{} has no lead named {}. It has {}.", path, *name, fmt::join(names, ", "));
    }
  }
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
    .flags = { { "Beats",
                 { { "output", "BEATS.csv", "A row for each R peak.", { "o" } },
                   { "lead", "NAME", "Use this lead alone. Default: all, each by how clear it is." } } } },
    .example = "study.h5 -o beats.csv",
    .run = RunEcg
  };
}
} // namespace sono
