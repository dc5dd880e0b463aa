#pragma once

#include "sonoArteryImages.h"

namespace sono
{
/** Something in one image that may be an artery. */
struct Sighting
{
  std::size_t image;
  Vector2 centreMm;
  double radiusMm;    // of its wall
  double probability; // that it is one, from this image alone
};

/** Fainter sightings are not reported. It is low, since the choice of a course can still use a faint one. */
constexpr double leastSightingProbability = 0.04;

/** The likeliest first. The branches of a fork are one sighting until their centres are nearly a radius apart. */
std::vector<Sighting> SightArteries(const ArteryImages & images, std::size_t image);
} // namespace sono
