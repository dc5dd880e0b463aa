#pragma once

#include "sonoProfiles.h"

namespace sono
{
/** How much two frames differ once they are laid on each other: 0 if they are the same, and about 1 if unrelated. */
double DifferenceOf(const Profiles & one, const Profiles & other, const ProfileGrid & grid);

/** Tells roughly how far apart two frames lie from how much they differ, with no calibration. One sweep moves along the
 *  columns of the other, whose frames therefore show how fast this very tissue changes in that direction. */
class SpacingGauge
{
public:
  SpacingGauge(std::span<const Profiles> otherSweep, const ProfileGrid & grid);

  double DistanceMm(const Profiles & one, const Profiles & other) const;

  /** Between neighbours. */
  Eigen::VectorXd StepsMm(std::span<const Profiles> sketches) const;

private:
  ProfileGrid m_Grid;
  std::vector<double> m_Differences; // ascending, of columns that lie m_DistancesMm apart
  std::vector<double> m_DistancesMm;
};
} // namespace sono
