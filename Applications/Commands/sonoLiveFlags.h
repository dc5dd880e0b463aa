#pragma once

#include "sonoAcquisition.h"
#include "sonoLivePreparation.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup SourceFlags();
FlagGroup LiveVolumeFlags();

LiveOptions ReadLiveFlags(const Arguments & arguments);
SynchronisingOptions ReadSynchronisingFlags(const Arguments & arguments);
/** They connect when they are run. */
std::vector<AcquiredSource> SourcesOf(const Arguments & arguments);

/** Puts the counts in the figures and the summary. */
void ReportCounts(Run & run, const StreamCounts & counts, std::size_t framesStored);
} // namespace sono
