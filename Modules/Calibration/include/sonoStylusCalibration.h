#pragma once

#include "sonoPoseTrack.h"
#include "sonoStatistics.h"

namespace sono
{
/** Each of these throws if its input cannot determine the answer. */

struct PivotCalibration
{
  Vector3 tipMm;   // in the stylus's coordinates
  Vector3 pivotMm; // in the reference's
  ErrorSummary residualMm = {};
  std::size_t posesUsed = 0;
  std::size_t outliers = 0;
};

/** The stylus swivels about its tip. */
PivotCalibration CalibratePivot(const PoseTrack & stylus);

/** The places at which a tip rests for a second or more, in their order. */
std::vector<Vector3> FindTouches(const PoseTrack & tip);

struct LandmarkRegistration
{
  Pose phantomToReference;
  std::vector<double> residualsMm = {};
};

LandmarkRegistration RegisterLandmarks(std::span<const Vector3> inPhantom, std::span<const Vector3> touched);
} // namespace sono
