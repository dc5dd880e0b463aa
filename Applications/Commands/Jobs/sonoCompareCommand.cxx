#include "sonoCommand.h"
#include "sonoEvaluate.h"

namespace sono
{
namespace
{
FlagGroup StructureFlags()
{
  return { "The structure, for Dice and the surface distance of volumes",
           { { "threshold", "GREY", "Its border. Default: Otsu's threshold, for each volume its own." },
             { "dark", "", "It lies below the threshold, as a lumen does. Default: above." },
             { "label", "N", "TRUTH is a label volume, and the structure has this label." },
             { "margin", "MM", "Look for it only this near to the true one. Default: everywhere." } } };
}

std::any RunCompare(Run & run)
{
  const auto & arguments = run.arguments;
  const auto & both = arguments.RequireOperands(2, "a result and its truth");
  const CompareOptions options{ .align = arguments.Has("align"),
                                .threshold = arguments.Number("threshold"),
                                .dark = arguments.Has("dark"),
                                .label = arguments.Integer("label", 0, 1 << 24),
                                .marginMm = arguments.Positive("margin"),
                                .size = FrameSizeOf(arguments) };
  run.Take(Compare(Arguments::SourceOf<VolumeOrPoses>(both[0]), Arguments::SourceOf<VolumeOrPoses>(both[1]), options,
                   run.context));
  return {};
}
} // namespace

Command CompareCommand()
{
  return { .name = "compare",
           .summary = "Measures a volume or a pose table against its truth.",
           .operands = "RESULT TRUTH",
           .description = "Volumes are compared over the truth's grid, where the result counts as 0 beyond its own. "
                          "Poses are compared at nine points of each frame.",
           .flags = { { "Both", { { "align", "", "Move the result rigidly onto the truth first." } } },
                      StructureFlags(),
                      { "Pose tables",
                        { { "size", "COLUMNS,ROWS", "The frames' size in pixels. Default: what the tables say." } } } },
           .example = "volume.mha phantom/truth.mha",
           .run = RunCompare };
}
} // namespace sono
