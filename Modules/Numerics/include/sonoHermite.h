#pragma once

namespace sono
{
/** The cubic from one point to another, with these velocities at them, for a share from 0 to 1. */
template <typename Point>
Point Hermite(const Point & from, const Point & leaving, const Point & to, const Point & arriving, double share)
{
  const double rest = 1 - share;
  return rest * rest * ((1 + 2 * share) * from + share * leaving) +
         share * share * ((1 + 2 * rest) * to - rest * arriving);
}
} // namespace sono
