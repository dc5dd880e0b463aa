#pragma once

#include "sonoCrossingNoise.h"
#include "sonoCrossings.h"

namespace sono
{
using FrameMatrix = Eigen::Matrix<double, unknowns, unknowns>;

/** The normal equations of one crossing, for a turn about the world's origin, a shift and a squeeze of the transversal
 *  frame against the longitudinal one. The line's own slack is eliminated from them. */
struct LineEquations
{
  FrameMatrix curvature = FrameMatrix::Zero();
  FrameStep slope = FrameStep::Zero();
};

LineEquations LineariseLine(const Crossings & crossings, const PlacedPlane & first, const PlacedPlane & second,
                            const CrossingNoise & noise, LineResiduals & residuals);

/** The negative log-likelihood of all crossings of the frames in use. */
double CostOfCrossings(const Stacks & stacks, const Crossings & crossings, const Layout & layout,
                       const CrossingNoise & noise);

/** From a frame's unknowns to those of the equations. */
FrameMatrix AboutOrigin(const Placement & frame);
} // namespace sono
