#pragma once

#include "sonoCatheterRays.h"

namespace sono::intravascular
{
/** How the ranks of blood differ from those of the tissue that borders it, in one sweep. */
struct BloodModel
{
  Signal usualRanks;     // of blood, in each cell: it is brighter near the catheter, where the ring's tail adds to it
  double margin = 0;     // the threshold between the two, as a share of the way from there to the brightest rank
  double separation = 0; // the share of blood below the margin, less that of tissue: 0 if they are alike, at most 1
  double doubtMm = 0;    // the uncertainty of the lumens' radius, if a second model fits about as well

  /** From 0, if the separation is what speckle alone would give, to 1. */
  double Distinctness() const;

  /** From 0 for blood as it usually is to 1 for tissue. */
  Plane TissueIn(Plane ranks) const;
};

enum class Margin
{
  Narrow, // may take blood for tissue
  Wide    // may take plaque for blood
};

/** From what lies beside the catheter on its darkest side. The separation is not known yet. */
BloodModel GuessBlood(const Rays & rays, Margin margin);

/** From what lies inside and just outside the lumens of SomeImages(), which are given as places. */
BloodModel LearnBlood(const Rays & rays, std::span<const Signal> lumens);
} // namespace sono::intravascular
