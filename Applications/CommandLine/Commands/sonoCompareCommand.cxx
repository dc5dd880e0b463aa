#include "sonoCommand.h"
#include "sonoPoseComparison.h"
#include "sonoPoseTableFile.h"
#include "sonoTable.h"
#include "sonoVolumeComparison.h"
#include "sonoVolumeFile.h"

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

void ReportAlignment(Run & run, const char * key, const Pose & move)
{
  if (run.arguments.Has("align"))
  {
    run.result[key] = RowsOf(move);
    run.Print(
      fmt::format("{:<32}{:.2f} degrees", "alignment turned by", Degrees(Eigen::AngleAxisd(move.linear()).angle())));
  }
}

void CompareVolumeFiles(Run & run, const Path & first, const Path & second)
{
  const auto & arguments = run.arguments;
  const VolumeComparisonOptions options{ arguments.Number("threshold"), arguments.Has("dark"),
                                         arguments.Integer("label", 0, 1 << 24), arguments.Positive("margin"),
                                         arguments.Has("align") };
  const auto volume = ReadVolume(first);
  const auto found = CompareVolumes(*volume, *ReadVolume(second), options);
  run.Warn(found.warnings);
  run.Report("overlap_percent", "overlap, %", 100 * found.overlap);
  if (!options.label) // labels are no grey values
  {
    run.Report("rmse", "RMSE", found.rmse);
    run.Report("snr_db", "SNR, dB", found.snrDb);
    run.Report("correlation", "correlation", found.correlation);
  }
  run.Report("mutual_information_bits", "mutual information, bits", found.mutualInformationBits);
  run.Report("threshold", "threshold", found.threshold);
  run.Report("dice", "Dice", found.dice);
  run.ReportErrors("surface_distance_mm", "surface distance, mm", found.surfaceMm);
  ReportAlignment(run, "truth_to_volume", found.truthToVolume);
}

void ComparePoseFiles(Run & run, const Path & first, const Path & second)
{
  PoseComparisonOptions options{ .align = run.arguments.Has("align") };
  if (const auto size = FrameSizeOf(run.arguments))
  {
    options.imageArea = Rectangle{ 0, 0, size->x(), size->y() };
  }
  const auto poses = ReadPoseTable(first);
  const auto found = ComparePoses(poses, ReadPoseTable(second), options);
  if (found.framesMissing > 0)
  {
    run.Warn(fmt::format("{} frames of the truth have no valid pose in {}. They do not count.", found.framesMissing,
                         first.string()));
  }
  run.Report("frames_compared", "frames compared", found.framesCompared);
  run.result["frames_missing"] = found.framesMissing;
  run.ReportErrors("point_error_mm", "point error, mm", found.pointMm);
  run.ReportErrors("frame_to_frame_error_mm", "frame to frame, mm", found.frameToFrameMm);
  run.Report("drift_mm", "drift, mm", found.driftMm);
  run.Report("drift_percent", "drift, % of the length", found.driftPercent.value_or(NAN));
  ReportAlignment(run, "poses_to_truth", found.posesToTruth);
}

void RunCompare(Run & run)
{
  const auto & paths = run.arguments.RequireOperands(2, "a result and its truth");
  const bool tables = IsTable(paths[0]);
  if (tables != IsTable(paths[1]))
  {
    throw UsageError("Name two volumes or two pose tables, not one of each.");
  }
  for (const Flag & flag : tables ? StructureFlags().flags : std::vector{ Flag{ "size", "", "" } })
  {
    if (run.arguments.Has(flag.name))
    {
      throw UsageError("--{} is not for {}.", flag.name, tables ? "pose tables" : "volumes");
    }
  }
  (tables ? ComparePoseFiles : CompareVolumeFiles)(run, paths[0], paths[1]);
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
