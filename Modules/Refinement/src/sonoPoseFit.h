#pragma once

#include "sonoPoseEquations.h"

namespace sono
{

/** Gauss and Newton's steps on the chosen probes, until they no longer move the slices. */
Eigen::VectorXd FitPoses(const PassComparison & comparison, const PoseModel & model, Eigen::VectorXd unknowns,
                         const ProbeChoice & isChosen);

struct FitErrors
{
  Eigen::MatrixXd covariance; // from the scatter between blocks of tissue
  double leftOverMm = 0;      // how far stretches of the passes still lie off, along one axis
  /** The change of the unknowns that alters the images as much as a shift of 1 mm does, as a covariance. */
  Eigen::MatrixXd perShift;
};

/** For few unknowns only. */
FitErrors ErrorsOfFit(const PassComparison & comparison, const PoseModel & model, const Eigen::VectorXd & unknowns);

/** Takes back the part of the unknowns that the images leave open, as a slide along a straight vessel does. They must
 *  all be of one unit. Many unknowns stay as they are. */
Eigen::VectorXd WithoutUncertainPart(const PassComparison & comparison, const PoseModel & model,
                                     const Eigen::VectorXd & unknowns);

/** The start that gives the best correlation on some of the chosen probes. The first stands unless another is clearly
 *  better, since a vessel looks much the same all along. */
Eigen::VectorXd BestStart(const PassComparison & comparison, const PoseModel & model,
                          const std::vector<Eigen::VectorXd> & starts, const ProbeChoice & isChosen);
} // namespace sono
