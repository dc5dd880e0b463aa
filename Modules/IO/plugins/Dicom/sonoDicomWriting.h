#pragma once

#include "sonoDicomSeriesFile.h"

namespace sono
{
/** What WriteDicomSeries() calls. */
DicomSeriesSummary WriteDicomSlices(const Volume & volume, const Path & folder, const DicomSeriesOptions & options);
} // namespace sono
