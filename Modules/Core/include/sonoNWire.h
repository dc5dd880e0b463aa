#pragma once

#include "sonoGeometry.h"

#include <array>

namespace sono
{
struct Segment
{
  Vector3 from;
  Vector3 to;
};

/** Two parallel wires, and between them a slanted one in their plane. */
using NWire = std::array<Segment, 3>;
} // namespace sono
