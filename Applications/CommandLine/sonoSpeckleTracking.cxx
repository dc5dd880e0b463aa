#include "sonoSpeckleTracking.h"
#include "sonoSpeckleFile.h"

namespace sono
{
Sweep::Pointer TrackBySpeckle(Run & run, const Sweep * sweep, SpeckleTrackingOptions options)
{
  const auto path = run.arguments.Text("speckle");
  options.curves = path ? ParseSpeckleCurves(*path, ReadText(run.Input(*path)))
                        : SpeckleCurves::Assumed(sweep->mask.bounds.rows * options.pixelSizeMm.y());
  const auto filter = SpeckleTrackingFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions(options);
  UpdateWithProgress(*filter, run.ProgressBar("Following the speckle"));
  const auto & found = filter->GetSummary();
  run.result.update(Json{ { "length_mm", found.lengthMm },
                          { "length_uncertainty_mm", found.lengthUncertaintyMm },
                          { "step_correlation", found.stepCorrelation },
                          { "turns_at_frames", found.turns },
                          { "backwards", found.backwards } });
  run.Conclude(fmt::format(
    "{}: {:.1f} mm from the first frame to the last, {}. Neighbouring frames correlate by {:.2f}.{}", sweep->name,
    found.lengthMm, options.lengthMm ? "as given" : fmt::format("give or take {:.2f}", found.lengthUncertaintyMm),
    found.stepCorrelation,
    found.turns.empty() ? "" : fmt::format(" The probe turned back at frame {}.", DescribeRanges(found.turns))));
  if (found.sensorResidual)
  {
    const bool turnsOnly = options.sensor == SensorKind::Orientation;
    const double factor = turnsOnly ? Degrees(1) : 1;
    run.result[turnsOnly ? "sensor_residual_deg" : "sensor_residual_mm"] = factor * *found.sensorResidual;
    run.result[turnsOnly ? "pose_uncertainty_deg" : "pose_uncertainty_mm"] = factor * *found.poseUncertainty;
    run.Conclude(fmt::format("The sensor jitters by {:.2f} {} RMS around the result.", factor * *found.sensorResidual,
                             turnsOnly ? "degrees" : "mm"));
  }
  return filter->GetOutput()->Copy();
}
} // namespace sono
