#pragma once

#include "sonoArteryImages.h"

namespace sono
{
struct ArteryCircle
{
  Vector2 centreMm = Vector2::Zero();
  double radiusMm = 0;
  double score = -INFINITY; // about 0.8 for an artery in a neck, and 0.3 for the best of what else is there
};

struct ArterySearch
{
  double usualRadiusMm = 3.3;
  double radiusFactor = 2; // the search goes this far to both sides
  /** The centre must lie near this place: within `reachMm`, or else so that the circle holds the place. */
  std::optional<Vector2> nearMm = std::nullopt;
  std::optional<double> reachMm = std::nullopt;
  /** The circle must be a neighbour of this one. */
  std::optional<ArteryCircle> beside = std::nullopt;
};

/** The circle that is most like an artery: dark and even within, with bright walls above and below. */
ArteryCircle DetectArtery(const ArteryImages & images, std::size_t image, const ArterySearch & search);
} // namespace sono
