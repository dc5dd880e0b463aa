#pragma once

#include "sonoPoseFit.h"

namespace sono
{
/** The working pixel, as a share of the image's diagonal: 0.3 mm for a carotid, or about one speckle. */
constexpr double finestPixelShare = 1.0 / 150;

/** Passes whose detail correlates less, once they are fitted, do not show the same tissue. Crossing sweeps of a living
 *  leg reach 0.33 to 0.51. */
constexpr double leastSharedCorrelation = 0.3;

struct ScaleFit
{
  Eigen::VectorXd unknowns;
  PassComparison finest;
};

/** Finds a start on the coarsest scale. */
using StartSearch = std::function<Eigen::VectorXd(const PassComparison &)>;

inline bool IsForFitting(const PassProbe & probe)
{
  return !probe.IsLeftOut();
}

/** Fits a model at ever finer scales, without the tissue that is left out. */
ScaleFit FitCoarseToFine(const Passes & passes, const PassImages & images, const PoseModel & model,
                         const StartSearch & search, const Progress & progress);

/** The unknowns as they are, and then with the three from `first` on shifted over a grid of the comparison's scale. */
std::vector<Eigen::VectorXd> ShiftedStarts(const PassComparison & comparison, const Eigen::VectorXd & unknowns,
                                           Eigen::Index first);

/** Each pass in turn, against those before it. */
Eigen::VectorXd SearchRigidStart(const Passes & passes, const PassComparison & comparison, const PoseModel & model);

/** Judges the unknowns on the left-out tissue. If they are better, they are then fitted on all tissue. */
Correction JudgeAndFinish(const Passes & passes, const PassComparison & comparison, const PoseModel & model,
                          Eigen::VectorXd & unknowns);
} // namespace sono
