#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoSweepNames.h"
#include "sonoTrack.h"

namespace sono
{
namespace
{
std::any RunAlign(Run & run)
{
  const auto & arguments = run.arguments;
  const auto sweep = arguments.Operand<SweepSource>("one sweep");
  const auto output = run.MainOutput("poses-out", RequireTableFormat);
  const AlignOptions options{ ReadInputFlags(arguments),
                              arguments.Positive("frame-distance").value_or(AlignOptions().frameDistanceMm) };

  auto aligned = Align(sweep, options, run.context);

  if (output)
  {
    WritePoseTable(PosesOf(*aligned.sweep, SweepNameOf(*aligned.sweep)), *output);
  }
  run.Wrote("poses-out", fmt::format("{} frames aligned in their plane", aligned.sweep->PosedFrames().size()));
  run.Take(aligned);
  return aligned;
}
} // namespace

Command AlignCommand()
{
  return { .name = "align",
           .summary = "Aligns the frames of an untracked sweep in their plane.",
           .operands = "SWEEP --poses-out TABLE",
           .description = "This takes out the hand's wander, and with it any true bend or slant of the vessel. Pass "
                          "the table to compound --poses for a volume.",
           .flags = { { "Poses",
                        { { "poses-out", "TABLE", "A pose table, as CSV.", { "o" } },
                          PixelSizeFlag(),
                          { "frame-distance", "MM",
                            "From one frame to the next, which the images cannot tell. Default: 1." } } },
                      ScreenFlags(),
                      FilterFlags() },
           .example = "frames --pixel-size 0.15 --frame-distance 2 --poses-out poses.csv",
           .run = RunAlign };
}
} // namespace sono
