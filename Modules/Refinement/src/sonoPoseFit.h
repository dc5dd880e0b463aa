#pragma once

#include "sonoPassComparison.h"
#include "sonoPoseModel.h"

namespace sono
{
/** Gauss and Newton's steps on the chosen probes, until they no longer move the slices. */
Eigen::VectorXd FitPoses(const PassComparison & comparison, const PoseModel & model, Eigen::VectorXd unknowns, const ProbeChoice & isChosen);

/** From the scatter between blocks of tissue, and from the slopes that both passes show. For few unknowns only. */
Eigen::MatrixXd CovarianceOfFit(const PassComparison & comparison, const PoseModel & model, const Eigen::VectorXd & unknowns);

/** The start that gives the best correlation on some of the chosen probes. The first stands unless another is clearly
 *  better, since a vessel looks much the same all along. */
Eigen::VectorXd BestStart(const PassComparison & comparison, const PoseModel & model, const std::vector<Eigen::VectorXd> & starts, const ProbeChoice & isChosen);
} // namespace sono
