#include "sonoEvaluate.h"

#include "sonoPoseComparison.h"
#include "sonoPoseTableFile.h"
#include "sonoSweepInput.h"
#include "sonoTable.h"
#include "sonoVolumeComparison.h"

namespace sono
{
namespace
{
void RejectUnused(std::initializer_list<std::pair<const char *, bool>> options, std::string_view kind)
{
  for (const auto & [option, given] : options)
  {
    if (given)
    {
      throw OptionError("`{}` is not for {}.", option, kind);
    }
  }
}

void ReportAlignment(Job & job, const char * key, const Pose & move)
{
  job.figures[key] = RowsOf(move);
  job.Print(
    fmt::format("{:<32}{:.2f} degrees", "alignment turned by", Degrees(Eigen::AngleAxisd(move.linear()).angle())));
}

void CompareAsVolumes(Job & job, const VolumeSource & result, const VolumeSource & truth,
                      const CompareOptions & options)
{
  RejectUnused({ { "size", options.size.has_value() } }, "volumes");
  const auto volume = OpenVolume(job, result);
  const auto found =
    CompareVolumes(*volume, *OpenVolume(job, truth),
                   { options.threshold, options.dark, options.label, options.marginMm, options.align });
  job.Warn(found.warnings);
  job.Report("overlap_percent", "overlap, %", 100 * found.overlap);
  if (!options.label) // labels are no grey values
  {
    job.Report("rmse", "RMSE", found.rmse);
    job.Report("snr_db", "SNR, dB", found.snrDb);
    job.Report("correlation", "correlation", found.correlation);
  }
  job.Report("mutual_information_bits", "mutual information, bits", found.mutualInformationBits);
  job.Report("threshold", "threshold", found.threshold);
  job.Report("dice", "Dice", found.dice);
  job.ReportErrors("surface_distance_mm", "surface distance, mm", found.surfaceMm);
  if (options.align)
  {
    ReportAlignment(job, "truth_to_volume", found.truthToVolume);
  }
}

void CompareAsPoses(Job & job, const FileOr<PoseTable> & result, const FileOr<PoseTable> & truth,
                    const CompareOptions & options)
{
  RejectUnused({ { "threshold", options.threshold.has_value() },
                 { "dark", options.dark },
                 { "label", options.label.has_value() },
                 { "marginMm", options.marginMm.has_value() } },
               "pose tables");
  const auto area =
    options.size ? std::optional(Rectangle{ 0, 0, options.size->x(), options.size->y() }) : std::nullopt;
  const auto poses = job.Read(result, "result", ReadPoseTable);
  const auto found = ComparePoses(poses, job.Read(truth, "truth", ReadPoseTable), { area, options.align });
  if (found.framesMissing > 0)
  {
    job.Warn(fmt::format("{} frames of the truth have no valid pose in {}. They do not count.", found.framesMissing,
                         result.file.value_or("the result").string()));
  }
  job.Report("frames_compared", "frames compared", found.framesCompared);
  job.figures["frames_missing"] = found.framesMissing;
  job.ReportErrors("point_error_mm", "point error, mm", found.pointMm);
  job.ReportErrors("frame_to_frame_error_mm", "frame to frame, mm", found.frameToFrameMm);
  job.Report("drift_mm", "drift, mm", found.driftMm);
  job.Report("drift_percent", "drift, % of the length", found.driftPercent.value_or(NAN));
  if (options.align)
  {
    ReportAlignment(job, "poses_to_truth", found.posesToTruth);
  }
}

bool IsPoses(const VolumeOrPoses & source)
{
  return source.file ? IsTable(*source.file) : Holds<PoseTable>(source);
}
} // namespace

Findings Compare(const VolumeOrPoses & result, const VolumeOrPoses & truth, const CompareOptions & options,
                 Context & context)
{
  if (IsPoses(result) != IsPoses(truth))
  {
    throw OptionError("Name two volumes or two pose tables, not one of each.");
  }
  Job job(context);
  if (IsPoses(result))
  {
    CompareAsPoses(job, Alternative<PoseTable>(result), Alternative<PoseTable>(truth), options);
  }
  else
  {
    CompareAsVolumes(job, Alternative<Volume::ConstPointer>(result), Alternative<Volume::ConstPointer>(truth), options);
  }
  return job.Found();
}
} // namespace sono
