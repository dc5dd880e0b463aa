#pragma once

#include "sonoJob.h"
#include "sonoPrepareSweep.h"
#include "sonoRefinement.h"

namespace sono
{
/** Measures how far overlapping passes disagree, and warns with the likely cause. `done` has been corrected already. */
void ReportOverlaps(Job & job, SweepSpan sweeps, const CorrectionOptions & done);

/** Warns if much of the sweep has gaps that neither the voxels nor the beam cover. */
void WarnOfHaste(const Job & job, const Sweep & sweep, double voxelMm);
} // namespace sono
