#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoResultFiles.h"

namespace sono
{
namespace
{
std::any RunEcg(Run & run)
{
  const auto ecg = run.arguments.Operand<FileOr<Ecg>>("one recording");
  const auto output = run.Output("output", RequireTableFormat);

  auto beats = FindBeats(ecg, { run.arguments.Text("lead") }, run.context);

  if (output)
  {
    WriteBeats(beats.beatsS, *output);
  }
  run.Take(beats);
  run.Wrote("output");
  return beats;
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
