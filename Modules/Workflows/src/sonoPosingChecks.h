#pragma once

#include "sonoPoseSource.h"

/** The ordinary mistakes with poses. Each gets an error, or a warning where the result may still be right. */
namespace sono
{
/** Whether this pixel size is only that of a rigid matrix: 1 mm, to within the rounding of a matrix in a text. */
inline bool IsUnscaled(const Vector2 & pixelMm)
{
  constexpr double roundingMm = 1e-3;
  return pixelMm.isOnes(roundingMm);
}

void CheckPoseOptions(const Job & job, const InputOptions & options, bool hasOtherLog);
void WarnOfAxisOffCrop(const Job & job, const InputOptions & options, const Sweep & sweep);

/** For a calibration that is transposed, inverted or in metres. */
void CheckCalibration(const Job & job, const PosingOptions & posing);

/** Returns false if a calibration was given and is not on the chain. */
bool CheckCalibrationIsUsed(const Job & job, const Sweep & posed, const PosingOptions & posing,
                            const TransformGraph::Chain & chain);

/** Says why frames found no pose at their time. Returns whether the chain goes by time. */
bool CheckTimesOfChain(const Job & job, const Sweep & posed, const InputOptions & options,
                       const TransformGraph::Chain & chain);

void RejectTracksInMetres(const Sweep & posed, const TransformGraph::Chain & chain);

/** Converts the transforms that the sweep's file holds. */
void TracksToMillimetres(const Job & job, Sweep & sweep, double unitMm);
} // namespace sono
