#pragma once

#include "sonoArteryImages.h"
#include "sonoPolygon.h"

namespace sono
{
struct Outline
{
  Polygon cornersMm;
  double uncertaintyMm; // see Contour
  double confidence;
};

struct ArteryOutlines
{
  std::size_t image;
  Outline wall;
  Outline lumen; // if none shows, a dot at its likeliest place, of confidence 0

  /** What they are drawn from: for each pixel, the probability that it lies within the wall, and if so in the lumen. */
  ImageWindow window;
  Plane withinWall;
  Plane openIfWithin;
};

/** Outlines the artery near that centre. Near a fork, a branch's outline goes on through the other branch. The network
 * assumes that there is an artery; where there is none, the outlines have a large uncertainty. */
ArteryOutlines OutlineArtery(const ArteryImages & images, std::size_t image, const Vector2 & centreMm, double radiusMm);

/** Draws the lumen's outline again, after a change of `openIfWithin`. */
void OutlineLumen(ArteryOutlines & outlines);
} // namespace sono
