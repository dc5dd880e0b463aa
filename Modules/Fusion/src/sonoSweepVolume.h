#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoLayout.h"

namespace sono
{
/** A posed sweep's volume, with NaN outside it. All gaps are bridged, since stills lie far apart by design. */
Volume::Pointer VolumeOfStills(const Sweep * sweep, CompoundingMethod method, const GridOptions & grid);

/** Voxels that are quick to work with, and still show the anatomy. */
double WorkingSpacingMm(const Sweep & sweep);

/** The keys of one sweep, as a posed sweep of their own. */
Sweep::Pointer PosedKeys(const Stacks & stacks, const Layout & layout, int sweep);

/** The mutual information of two sweeps' linear volumes, where both have values. */
double SharedBits(const Sweep * first, const Sweep * second);

constexpr double anyGapMm = 1e6;
} // namespace sono
