#pragma once

#include "sonoElevation.h"

namespace sono
{
/** Rigid poses, from millimetres about the middle of the image area. A sensor may lack some. */
using RigidPoses = std::vector<Pose>;
using SensedPoses = std::vector<std::optional<Pose>>;

/** Chains the moves between frames. `scale` stretches those out of the plane; below 0 it mirrors the sweep. */
RigidPoses ChainMoves(const Course & inPlane, const Course & planes, double scale);

struct DriftCorrection
{
  RigidPoses poses;
  double residual = 0;    // RMS, against the sensor: millimetres at the corners, or radians
  double uncertainty = 0; // of the result, in the same unit
};

/** Bends the poses onto the sensor's by cubic changes of each step (Housden et al. 2007), and then by as smooth a
 * spline as predicts the sensor best. With `rotationOnly`, the sensor's positions mean nothing. */
DriftCorrection CorrectDrift(const RigidPoses & poses, const SensedPoses & sensed, const Vector2 & halfSizeMm,
                             bool rotationOnly);

/** A sensor's poses without their jitter, for every frame. */
RigidPoses SmoothPoses(const SensedPoses & sensed, double frames);

/** The planes that these poses have, as ElevationFit gives them. */
Course PlanesOf(const RigidPoses & poses);
} // namespace sono
