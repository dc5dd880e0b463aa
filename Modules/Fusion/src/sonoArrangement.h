#pragma once

#include "sonoLayout.h"

namespace sono
{
/** A layout, and the angle at which its sweeps cross.
 *
 *  Shearing the tissue about the depth leaves every crossing of upright frames as it is, so the crossings cannot tell
 *  that angle; only the probe's path can. It is an unknown of its own, whose step shears the whole layout. */
struct Arrangement
{
  Layout layout;
  double angle = Radians(90); // from the transversal columns to the longitudinal ones

  Eigen::Index Unknowns() const { return unknowns * std::ssize(layout) + 1; }
  Eigen::Index AngleUnknown() const { return Unknowns() - 1; }

  /** Whether a sweep's frames are tilted so differently that the crossings do determine the angle. With the small tilts
   *  of a sliding hand, a bias of a tenth of a millimetre would change the angle by tens of degrees. */
  bool Leans() const;

  /** The frame as it lies once the angle has grown by so much. */
  Placement Sheared(const Placement & frame, double radians) const;

  /** The step of a frame's own unknowns that goes with one radian of the angle. */
  FrameStep StepPerAngle(const Placement & frame) const;

  void Shear(double radians);

  /** The frame in its own sweep's axes, in which that sweep is square. */
  static Placement InOwnAxes(Placement frame, double angle);
};

Vector3 RotationVectorOf(const Matrix3 & turn);

/** The step that takes one placement to another. */
FrameStep StepBetween(const Placement & from, const Placement & to);

/** The move from one frame to another in their own plane, as speckle shows it: across, down and the roll. */
Vector3 MoveInPlane(const Placement & from, const Placement & to, double middleDepthMm);
} // namespace sono
