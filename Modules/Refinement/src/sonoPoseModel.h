#pragma once

#include "sonoThickSlices.h"

namespace sono
{
/** Of a rigid motion: a shift, and then a turn. */
constexpr int rigidUnknowns = 6;

/** A way in which poses can be wrong. All its unknowns are 0 for the poses as they came. */
struct PoseModel
{
  std::function<Pose(const PassFrame &, const Eigen::VectorXd & unknowns)> poseOf;
  std::function<std::vector<Eigen::Index>(const PassFrame &)> unknownsOf; // those that move a frame
  Eigen::MatrixXd prior; // the inverse of the unknowns' covariance before any image is seen
  double step = 1e-3;    // for derivatives

  Eigen::VectorXd Unchanged() const { return Eigen::VectorXd::Zero(prior.rows()); }
  PoseOfFrame With(const Eigen::VectorXd & unknowns) const
  {
    return [this, unknowns](const PassFrame & frame) { return poseOf(frame, unknowns); };
  }
};

/** Six unknowns for each pass, in millimetres: a shift, and a turn as it moves the image's corner. A pass that has no
 *  earlier partner stays where it is. */
PoseModel RigidPasses(const Passes & passes);

/** The same at some places along each pass, on top of `start`. `usualMm` is the RMS bend of a point. */
PoseModel BentPasses(const Passes & passes, const PoseOfFrame & start, double usualMm, double mostMm);

/** One unknown, in seconds. */
PoseModel LateImages(const Passes & passes);

/** That one, and then those of RigidPasses. */
PoseModel LateAndMovedPasses(const Passes & passes);

/** Six unknowns like those of a pass, in the image's own axes. */
PoseModel WrongCalibration(const Passes & passes);
/** What those make of a pixel. */
Pose CalibrationChange(const Passes & passes, const Eigen::VectorXd & unknowns);
} // namespace sono
