#pragma once

#include "sonoSweepCourse.h"

namespace sono
{
/** The standard deviations that are assumed for a probe that is set down anew for each frame. */
constexpr double usualSlideMm = 1;
constexpr double usualPressMm = 0.7;
constexpr double usualTurn = Radians(2);
constexpr double usualUnevenness = 0.25; // of a step, as a share of the mean one

/** What is expected of the steps between a sweep's keys. */
struct Pace
{
  Eigen::VectorXd shares;   // of the sweep's length at each key, from 0 to 1
  Eigen::VectorXd doubt;    // half the difference between the shares by the images and those by the course
  double lengthMm = 0;      // by the differences
  double medianStepsMm = 0; // the same, with each step at the median

  /** From each key to the next by the speckle, or else by the anatomy: across, down and the roll. */
  std::vector<Vector3> movesInPlane = {};
  std::vector<bool> moveIsLost = {};

  bool bySpeckle = false;

  /** From 1 for a probe that is set down anew for each frame, to a fraction for frames of one smooth sweep. */
  double JitterShare(double scale) const;

  double StepMm(Eigen::Index from) const { return lengthMm * (shares[from + 1] - shares[from]); }
  double MeanStepMm() const { return lengthMm / static_cast<double>(shares.size() - 1); }

  /** Of the tissue that a key stands for. */
  double WidthMm(Eigen::Index key) const
  {
    return (StepMm(std::max<Eigen::Index>(key - 1, 0)) + StepMm(std::min(key, shares.size() - 2))) / 2;
  }
};

Pace PaceOf(const SweepCourse & course, const Eigen::VectorXd & keyStepsMm);
} // namespace sono
