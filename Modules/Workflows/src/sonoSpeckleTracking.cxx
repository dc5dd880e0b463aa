#include "sonoSpeckleTracking.h"

#include "sonoFrameList.h"
#include "sonoSpeckleFile.h"

namespace sono
{
Sweep::Pointer TrackBySpeckle(Job & job, const Sweep * sweep, const FileOr<SpeckleCurves> & curves,
                              SpeckleTrackingOptions options)
{
  const auto readCurves = [](const Path & path) { return ParseSpeckleCurves(path, ReadText(path)); };
  options.curves = curves.IsGiven() ? job.Read(curves, "speckle", readCurves)
                                    : SpeckleCurves::Assumed(sweep->mask.bounds.rows * options.pixelSizeMm.y());
  const auto filter = SpeckleTrackingFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions(options);
  UpdateWithProgress(*filter, job.ProgressBar("Following the speckle"));
  const auto & found = filter->GetSummary();
  job.figures.update(Json{ { "length_mm", found.lengthMm },
                           { "length_uncertainty_mm", found.lengthUncertaintyMm },
                           { "structure_correction_percent", 100 * found.structureCorrection },
                           { "step_correlation", found.stepCorrelation },
                           { "turns_at_frames", found.turns },
                           { "backwards", found.backwards } });
  job.Conclude(fmt::format(
    "{}: {:.1f} mm from the first frame to the last, {}. Neighbouring frames correlate by {:.2f}.{}", sweep->name,
    found.lengthMm, options.lengthMm ? "as given" : fmt::format("give or take {:.2f}", found.lengthUncertaintyMm),
    found.stepCorrelation,
    found.turns.empty() ? "" : fmt::format(" The probe turned back at {}.", DescribeFrames(found.turns))));
  if (found.sensorResidual)
  {
    const bool turnsOnly = options.sensor == SensorKind::Orientation;
    const double factor = turnsOnly ? Degrees(1) : 1;
    job.figures[turnsOnly ? "sensor_residual_deg" : "sensor_residual_mm"] = factor * *found.sensorResidual;
    job.figures[turnsOnly ? "pose_uncertainty_deg" : "pose_uncertainty_mm"] = factor * *found.poseUncertainty;
    job.Conclude(fmt::format("The sensor jitters by {:.2f} {} RMS around the result.", factor * *found.sensorResidual,
                             turnsOnly ? "degrees" : "mm"));
  }
  return filter->GetOutput()->Copy();
}
} // namespace sono
