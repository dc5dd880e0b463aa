#include "sonoExport.h"

#include "sonoDicomSeriesFile.h"
#include "sonoJob.h"
#include "sonoVersion.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
std::vector<Volume::ConstPointer> PhasesToExport(const Job & job, const VolumeSource & source)
{
  RequireOption(source.IsGiven(), "volume");
  if (source.value)
  {
    return { *source.value };
  }
  const Path & path = *source.file;
  if (std::filesystem::is_directory(path))
  {
    throw Error("{} is a folder, and a DICOM series is made from a volume. That of a vessel is its labels.nrrd.",
                path.string());
  }
  std::ranges::for_each(FilesOfVolume(path), [&](const Path & file) { job.Input(file); });
  if (!IsVolume(path))
  {
    throw Error("{} holds frames and not a volume. Make one with compound or fuse first.", path.string());
  }
  const auto phases = ReadPhases(path);
  return { phases.begin(), phases.end() };
}
} // namespace

Findings ExportDicom(const VolumeSource & volume, const Path & folder, const DicomOptions & options, Context & context)
{
  Job job(context);
  const auto phases = PhasesToExport(job, volume);
  const auto lastPhase = std::ssize(phases) - 1;
  if (options.phase ? *options.phase < 0 || *options.phase > lastPhase : lastPhase > 0)
  {
    throw Error("{} has the phases 0 to {}. Choose one of them with `phase`.", NameOf(volume, "volume"), lastPhase);
  }
  if (options.join)
  {
    job.Input(*options.join);
  }

  const auto written = WriteDicomSeries(*phases[options.phase.value_or(0)], folder,
                                        { options.join, options.description, version, job.ProgressBar("Writing") });

  job.figures["slices"] = written.files.size();
  job.figures["files"] = written.files;
  job.figures["series_uid"] = written.seriesUid;
  job.figures["rounding_error"] = written.roundingError;
  if (written.roundingError > 0)
  {
    job.Warn(fmt::format("DICOM stores whole numbers of 16 bits, so the voxels are scaled to those, and differ by up "
                         "to {:.2g}.",
                         written.roundingError));
  }
  job.Conclude(options.join ? "The series carries the patient and the study of the file to `join`."
                            : "The series names no patient. `join` would add it to a patient's study.");
  return job.Found();
}
} // namespace sono
