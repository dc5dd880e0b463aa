#pragma once

#include "sonoPrepareSweep.h"
#include "sonoSpeckleCurves.h"

/** Poses for one sweep without a tracker. */
namespace sono
{
struct PosesResult : Findings
{
  Sweep::Pointer sweep = nullptr; // with the poses that were found
};

struct AlignOptions
{
  InputOptions input = {};    // unless it says where the image is, that is found on the screen
  double frameDistanceMm = 1; // which the images cannot tell
};

/** Poses the frames as parallel ones that are aligned in their plane. See SliceAlignmentFilter. */
PosesResult Align(const SweepSource & sweep, const AlignOptions & options, Context & context);

struct TrackOptions
{
  InputOptions input = {};            // its poses are a position sensor's, which take out the drift
  FileOr<SpeckleCurves> speckle = {}; // with a sensor or a length, a usual beam is the default
  FileOr<PoseTable> orientation = {}; // of an orientation sensor
  std::optional<double> lengthMm = std::nullopt;
  bool backwards = false;
};

/** Finds the poses of a dense sweep from its speckle. */
PosesResult Track(const SweepSource & sweep, const TrackOptions & options, Context & context);

struct SpeckleOptions
{
  InputOptions input = {};
  std::optional<double> stepMm = std::nullopt; // from one frame to the next; by default what the poses say
};

struct SpeckleResult : Findings
{
  SpeckleCurves curves = {};
};

/** Measures how speckle decorrelates across the image plane. */
SpeckleResult CalibrateSpeckle(const SweepSource & sweep, const SpeckleOptions & options, Context & context);
} // namespace sono
