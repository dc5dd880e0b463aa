#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Calibrations from images of a water tank's flat floor. Each throws if the motion cannot determine its answer. */

struct TimeCalibration
{
  double latencyS = 0;     // how late the images are
  double uncertaintyS = 0; // one standard deviation, from the scatter alone
  double residualMm = 0;   // RMS
  double correlation = 0;
  std::vector<std::size_t> frames = {}; // that were used
  std::vector<std::string> warnings = {};
};

/** The probe moves up and down. `probe` is its marker's track against the tank. */
TimeCalibration FitLatency(
  const Sweep & video, const PoseTrack & probe, double largestLatencyS = 0.5,
  const Progress & progress = [](double) {});

struct OrientationCalibration
{
  Matrix3 imageToSensor;
  Vector3 floorNormal;
  double residualDeg = 0;    // RMS, of the lines against the floor
  double uncertaintyDeg = 0; // one standard deviation, about the worst axis
  std::vector<std::size_t> frames = {};
};

/** The probe rolls and tilts at several headings (Housden et al. 2007). `sensor` has a sample for each frame. Lines do
 * not change if the image is turned by 180 degrees in its plane, so the probe is taken to look against `up`. */
OrientationCalibration FitOrientation(
  const Sweep & video, const PoseTrack & sensor, const Vector2 & pixelSizeMm, const Vector3 & up = Vector3::UnitZ(),
  const Progress & progress = [](double) {});
} // namespace sono
