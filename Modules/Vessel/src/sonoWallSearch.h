#pragma once

#include "sonoLumenFit.h"

namespace sono
{
struct BranchImage
{
  std::size_t image;
  RadialContour lumen;
  std::optional<RadialContour> neighbour;
};

/** The wall around each lumen of one branch. It is the lumen itself, unless a bright ring lies further out in this and
 * the nearby images. Where the lumen is narrower than on both sides, less evidence is asked for. */
std::vector<RadialContour> FindWalls(const ArteryImages & images, const std::vector<BranchImage> & branch);
} // namespace sono
