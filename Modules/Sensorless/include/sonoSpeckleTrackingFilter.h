#pragma once

#include "sonoSpeckleCurves.h"
#include "sonoSweepFilter.h"

namespace sono
{
struct SpeckleCalibration
{
  SpeckleCurves curves;
  double residual = 0; // RMS, of the mean correlations against the curves
};

/** From frames of a speckle block that are `stepMm` apart, or else from a sweep with poses. The curves are such that
 * tracking this sweep by them gives its known length. Throws if the frames are too close together or too far apart to
 * show the curves. */
SpeckleCalibration FitSpeckleCurves(
  const Sweep & sweep, const Vector2 & pixelSizeMm, std::optional<double> stepMm,
  const Progress & progress = [](double) {});

/** A length or a calibration whose standard deviation is a larger share of it gets a warning. It is the error that
 * Housden et al. (2007) saw in tissue. */
constexpr double tolerableSpeckleUncertainty = 0.1;

enum class SensorKind
{
  None,
  Position,   // the sweep's own poses
  Orientation // the same, but only their rotations mean anything
};

struct SpeckleTrackingOptions
{
  SpeckleCurves curves = {};
  Vector2 pixelSizeMm = Vector2::Zero();
  SensorKind sensor = SensorKind::None;
  bool backwards = false; // the sweep starts against columns x rows, unless a sensor says otherwise
  std::optional<double> lengthMm = std::nullopt; // from the middle of the first frame to that of the last
};

/** Poses a dense sweep by its speckle (Housden et al. 2007). A sensor takes out the drift and gives the coordinates;
 * without one they are those of the first frame. Frames in gaps of the sensor get a pose too. Throws if the
 * frames are too far apart, if the probe stands still, or if the curves are of another setting. */
class SpeckleTrackingFilter : public WithOptions<SweepFilter, SpeckleTrackingOptions>
{
public:
  sonoFilterMacro(SpeckleTrackingFilter, SweepFilter);

  struct Summary
  {
    double lengthMm = 0;
    double lengthUncertaintyMm = 0;      // one standard deviation
    double stepCorrelation = 0;          // the median, of neighbouring frames
    std::vector<std::size_t> turns = {}; // the frames at which the probe turned back
    bool backwards = false;
    std::optional<double> sensorResidual = std::nullopt;  // RMS, in millimetres at the corners or in radians
    std::optional<double> poseUncertainty = std::nullopt; // likewise
    double structureCorrection = 0; // the share by which distances were stretched for the tissue's anatomy
  };
  const Summary & GetSummary() const { return m_Summary; }

protected:
  SpeckleTrackingFilter() = default;
  void Change(Sweep & sweep) override;

private:
  Summary m_Summary;
};

/** From a sweep's pixels to millimetres about the middle of its image area. */
inline Pose ImageToCentred(const Sweep & sweep, const Vector2 & pixelMm)
{
  return Eigen::Scaling(Vector3(pixelMm.x(), pixelMm.y(), pixelMm.mean())) *
         Pose(Eigen::Translation3d(-sweep.mask.bounds.Centre()));
}
} // namespace sono
