#pragma once

#include "sonoSweepSimulator.h"

namespace sono
{
constexpr double simulatedEcgHz = 500; // a usual rate of clinical recorders

struct SimulatedScene
{
  Scene scene;
  std::vector<std::pair<std::string, SweepSimulator::Pointer>> scans = {}; // by name, and up to date
};
} // namespace sono
