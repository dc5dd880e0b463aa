#pragma once

#include "sonoSweep.h"

namespace sono
{
struct Colour
{
  float luma;
  Eigen::Vector2f chroma; // towards blue and towards red (ITU-R BT.601)

  Colour(const std::vector<Plane> & rgb, std::size_t pixel)
    : luma(0.299F * rgb[0].values[pixel] + 0.587F * rgb[1].values[pixel] + 0.114F * rgb[2].values[pixel])
    , chroma(0.564F * (rgb[2].values[pixel] - luma), 0.713F * (rgb[0].values[pixel] - luma))
  {
  }

  /** White marks on a tinted image have no chroma at all. */
  bool IsColoured(const Eigen::Vector2f & tint, float least) const
  {
    return std::min(chroma.norm(), (chroma - luma * tint).norm()) > least;
  }
};

Plane LumaOf(const std::vector<Plane> & rgb);

/** The chroma that the tissue has for each unit of luma. */
Eigen::Vector2f TintOf(const Sweep & sweep, float white);
} // namespace sono
