#pragma once

#include "sonoPoseTrack.h"
#include "sonoStatistics.h"

namespace sono
{

struct PivotCalibration
{
  Vector3 tipMm;   // in the stylus's coordinates
  Vector3 pivotMm; // in the reference's
  ErrorSummary residualMm = {};
  std::size_t posesUsed = 0;
  std::size_t outliers = 0;
};

/** The stylus swivels about its tip. Throws if that motion cannot determine the answer. */
PivotCalibration FitPivot(const PoseTrack & stylus);

} // namespace sono
