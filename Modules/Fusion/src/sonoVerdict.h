#pragma once

#include "sonoPosingMethods.h"

namespace sono
{
/** Throws unless the evidence supports the solution. */
void RequireEvidence(const Solution & solution, const OrthogonalPosingFilter::Summary & summary,
                     const std::array<const Sweep *, 2> & sweeps);

/** What the user should know of a solution that stands. */
std::vector<std::string> DoubtsAbout(const Solution & solution, const OrthogonalPosingFilter::Summary & summary,
                                     const std::array<const Sweep *, 2> & posed, double scale);
} // namespace sono
