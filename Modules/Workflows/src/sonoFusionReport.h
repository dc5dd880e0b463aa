#pragma once

#include "sonoJob.h"
#include "sonoOrthogonalPosingFilter.h"

namespace sono
{
/** As in pose tables and in the JSON result. */
constexpr std::array<const char *, 2> orthogonalNames{ "transversal", "longitudinal" };

/** Adds what was found of both sweeps to the result, the conclusions and the page. */
void ReportPosing(Job & job, const std::array<Sweep::Pointer, 2> & posed,
                  const OrthogonalPosingFilter::Summary & summary);
} // namespace sono
