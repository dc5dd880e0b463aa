#pragma once

#include "sonoPixelMask.h"

/** What the searches for the image on the screen share. */
namespace sono
{
using Region = std::vector<Eigen::Vector2i>;

/** Keeps the pixels at which more than half of the square within `radius` is set: specks, thin lines and pinholes go.
 */
PixelWeights Majority(const PixelWeights & set, int radius);

/** The sets of pixels that are joined by their sides, largest first. */
std::vector<Region> RegionsOf(const PixelWeights & set);
Eigen::AlignedBox2i BoxOf(const Region & region);

/** The grey of the frame's rim, which an image on a screen touches in a few places at most. */
float GroundOf(const Plane & frame, const Rectangle & bounds);

} // namespace sono
