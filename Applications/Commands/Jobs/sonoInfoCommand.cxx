#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoRecordings.h"

namespace sono
{
namespace
{
std::any RunInfo(Run & run)
{
  const auto sweep = run.arguments.Operand<SweepSource>("one sweep");
  auto inspected = Inspect(sweep, ReadInputFlags(run.arguments), run.context);
  run.Take(inspected);
  return inspected;
}
} // namespace

Command InfoCommand()
{
  return { .name = "info",
           .summary = "Says what a sweep holds.",
           .operands = "SWEEP",
           .description = "With a calibration it also says which frames have a pose, and how the probe moved.",
           .flags = { PosingFlags(), LogFlags(), MotorFlags(), TimeFlags() },
           .example = "sweep.igs.mha --config probe.xml",
           .run = RunInfo };
}
} // namespace sono
