#include "sonoCommand.h"
#include "sonoSweepFile.h"
#include "sonoSweepInput.h"

namespace sono
{
namespace
{
void RunConvert(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const Path output = StageOutput(run, "output", RequireSweepFormat);
  const auto sweep = SweepInput(run).Open(path);
  run.Warn(sweep->warnings);
  WriteSweep(*sweep, output,
             { .compress = !run.arguments.Has("no-compress"), .progress = run.ProgressBar("Converting") });

  run.result["output"] = run.arguments.Require("output");
  run.result["frames"] = sweep->frames.size();
  run.Conclude(fmt::format("Wrote {}: {} frames.", run.arguments.Require("output"), sweep->frames.size()));
}
} // namespace

Command ConvertCommand()
{
  return {
    .name = "convert",
    .summary = "Writes a sweep in another format.",
    .operands = "SWEEP -o OUT",
    .description =
      "Every frame, time, transform, status and other field is kept. Images are written in the orientation MF.",
    .flags = { { "Output",
                 { { "output", "OUT", "A PLUS sequence: .mha, .mhd, .nrrd or .nhdr.", { "o" } }, NoCompressFlag() } } },
    .example = "sweep.igs.mha -o sweep.igs.nrrd",
    .run = RunConvert
  };
}
} // namespace sono
