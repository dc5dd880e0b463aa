#pragma once

#include "sonoArrangement.h"
#include "sonoFrameSettling.h"

namespace sono
{
/** The expected RMS error of each frame's landmarks, apart from a motion of all frames together. None for a frame that
 *  is out of use. */
std::vector<std::optional<double>> UncertaintiesOf(const Stacks & stacks, const Arrangement & found,
                                                   const Eigen::MatrixXd & covariance);

/** The standard deviation of a sweep's length, as a share of it. */
double LengthUncertaintyOf(const Stacks & stacks, const Arrangement & found, const Eigen::MatrixXd & covariance,
                           int sweep);

/** The RMS error of a frame's landmarks, from the covariance of its own unknowns. */
double UncertaintyOf(const Stacks & stacks, const Belief & belief);

/** How a point of a frame moves with the frame's unknowns. */
Eigen::Matrix<double, 3, unknowns> PerUnknown(const Placement & frame, const Vector3 & point);

/** What a rival solution adds to the standard deviations, if it is the true one with that chance. */
struct RivalDoubts
{
  std::vector<double> ofFramesMm;       // empty if there is no rival
  std::array<double, 2> ofLengths = {}; // as shares
};
RivalDoubts DoubtsFromRival(const Stacks & stacks, const Arrangement & found, Arrangement rival, double chance);
} // namespace sono
