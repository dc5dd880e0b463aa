#pragma once

#include "sonoNWire.h"
#include "sonoPixelMask.h"

namespace sono
{
struct WireDot
{
  Vector2 pixel;
  double strength;
};

/** The brightest small spots, the strongest first. */
std::vector<WireDot> FindWireDots(const Plane & picture, const PixelMask & mask);

/** Where the image cuts a slanted wire. */
struct WirePoint
{
  Vector2 pixel;
  Vector3 inPhantom;
};

/** Picks a row of three dots for each N. The Ns are taken in their order from the top, and their wires in theirs from
 * the left, or from the right if `mirrored`. Nothing unless all are found. */
std::vector<WirePoint> MatchNWires(const std::vector<WireDot> & dots, std::span<const NWire> wires, bool mirrored);
} // namespace sono
