#pragma once

#include "sonoEchoMaps.h"

namespace sono
{
/** The real and imaginary parts of the echoes at each sample, before the beam spreads them in the plane. */
using Echoes = std::array<Plane, 2>;

/** Standard deviations in lines and in samples. No beam is narrower than the grid can show. */
Vector2 BeamSigmas(const Probe & probe, const BeamGrid & grid, int sample);

/** Sums the scatterers within the beam's thickness. Once spread by the beam, their mean power is 1 at every depth. */
Echoes SumScatterers(std::uint64_t seed, const Probe & probe, const BeamGrid & grid, const Pose & probeToScene,
                     const EchoMaps & maps);
} // namespace sono
