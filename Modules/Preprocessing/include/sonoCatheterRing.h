#pragma once

#include "sonoCatheter.h"

namespace sono
{
/** Looks for bright circles that stay the same over frames and angles, out to half of the field's radius. */
std::optional<CatheterRing> FindCatheterRing(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm);

/** The dark disc that a catheter without a ring leaves in brighter blood. Its radii are 0 if there is none. */
CatheterRing FindCatheterDisc(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm);

/** The grey of blood: the usual one on the darkest side, just beyond the ring. */
double BloodGreyBeside(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm,
                       const CatheterRing & ring);

/** Gives a grey as the share of some sample that is no brighter, which no gain or grey map changes. */
class GreyRanks
{
public:
  /** NaN in the sample is passed over. */
  explicit GreyRanks(std::vector<float> sample);

  /** From 0 to 1. Black that is clipped stays next to the faintest echo, however much of it there is. NaN stays NaN. */
  float Of(float grey) const;

private:
  std::vector<float> m_Greys; // ascending
  std::vector<float> m_Ranks;
};
} // namespace sono
