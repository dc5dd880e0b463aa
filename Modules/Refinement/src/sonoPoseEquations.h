#pragma once

#include "sonoPassComparison.h"
#include "sonoPoseModel.h"

namespace sono
{
/** Up to this many unknowns, which is ten rigid passes, their errors are worked out too. */
constexpr Eigen::Index fewUnknowns = 64;

/** The normal equations of the residual, which is one pass's value less the other's. Half the difference between the
 * two passes' slopes is speckle, and their mean slope holds as much of it. So only `curvature` less `speckleCurvature`
 *  comes from anatomy. */
struct PoseEquations
{
  Eigen::VectorXd gradient;
  Eigen::MatrixXd curvature;
  Eigen::MatrixXd speckleCurvature; // for few unknowns only, like the next
  std::map<std::uint64_t, Eigen::VectorXd> blockGradients;
  double variance = 1; // of a residual, times the number of its neighbours that err with it
  double slopeSquares = 1e-12;
  std::size_t matches = 0;
};

/** Linearised at these unknowns, on the chosen probes. */
PoseEquations EquationsOf(const PassComparison & comparison, const PoseModel & model, const Eigen::VectorXd & unknowns,
                          const ProbeChoice & isChosen);
} // namespace sono
