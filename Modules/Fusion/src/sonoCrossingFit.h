#pragma once

#include "sonoCrossings.h"

namespace sono
{
/** How well the frames of a layout agree where they cross. */
struct CrossingFit
{
  struct OfFrame
  {
    int crossings = 0;
    double residual = 0;
    double agreement = 0;
  };

  /** A frame that is out of use is measured against the others, but counts for none of them. */
  CrossingFit(const Crossings & crossings, const Layout & layout, double scale);

  /** The frame in use that fits worst, if it fits far worse than the others. */
  std::optional<std::size_t> Misfit(const Layout & layout) const;

  std::vector<OfFrame> frames;
  double agreement = 0;

  /** How much crossing frames differ, over how much lines 1 mm apart in one frame do. */
  double mismatch = 0;
};
} // namespace sono
