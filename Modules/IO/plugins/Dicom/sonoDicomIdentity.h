#pragma once

#include "sonoDicomSeriesFile.h"

#include <dcmtk/dcmdata/dcdatset.h>

namespace sono
{
/** Whose series it is and what it is called: the patient and study of the file to join, or else empty attributes and no
 *  study yet, with the description and the character set of both. */
DcmDataset IdentityOfSeries(const DicomSeriesOptions & options);
} // namespace sono
