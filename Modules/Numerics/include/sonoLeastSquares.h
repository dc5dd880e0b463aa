#pragma once

#include <Eigen/Core>

#include <functional>

namespace sono
{
struct LeastSquaresFit
{
  Eigen::VectorXd unknowns;
  Eigen::VectorXd residuals;
  /** Of the unknowns, for residuals of variance 1. It is huge along what the residuals do not determine. */
  Eigen::MatrixXd covariance;
};

/** Levenberg and Marquardt's method with numerical derivatives, for a few unknowns that are of the order of 1. */
LeastSquaresFit FitLeastSquares(const std::function<Eigen::VectorXd(const Eigen::VectorXd &)> & residualsOf,
                                Eigen::VectorXd start);

/** The inverse of J'J, in which an eigenvalue of 0 counts as tiny. */
Eigen::MatrixXd CovarianceOf(const Eigen::MatrixXd & jacobian);
} // namespace sono
