#include "sonoCommand.h"
#include "sonoPoseTableFile.h"
#include "sonoSharedFlags.h"
#include "sonoSliceAlignmentFilter.h"
#include "sonoSweepInput.h"

namespace sono
{
namespace
{
void RunAlign(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const Path output = StageOutput(run, "poses-out", RequireTableFormat);
  const SweepInput input(run);
  const auto sweep = input.PrepareUntracked(input.Open(path));
  const auto filter = SliceAlignmentFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions({ input.RequirePixelSize(*sweep), run.arguments.Positive("frame-distance").value_or(1) });
  UpdateWithProgress(*filter, run.ProgressBar("Aligning"));

  const Sweep & aligned = *filter->GetOutput();
  run.Account(aligned);
  WritePoseTable(PosesOf(aligned, SweepNameOf(aligned)), output);
  run.result["output"] = run.arguments.Require("poses-out");
  run.result["frames_used"] = aligned.PosedFrames().size();
  run.result["image_area"] = ListOf(aligned.mask.bounds);
  for (const auto & [frame, alignment] : filter->GetAlignments())
  {
    run.result["frames"].push_back(
      { { "frame", frame },
        { "correlation", alignment.correlation },
        { "shift_mm", ListOf(alignment.localToCommon.translation().eval()) },
        { "rotation_deg", Degrees(Eigen::Rotation2Dd(alignment.localToCommon.linear()).smallestAngle()) } });
  }
  run.Conclude(fmt::format("Wrote {}: {} frames aligned in their plane.", run.arguments.Require("poses-out"),
                           aligned.PosedFrames().size()));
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
