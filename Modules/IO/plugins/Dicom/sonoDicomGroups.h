#pragma once

#include "sonoSweep.h"

#include <dcmtk/dcmdata/dcitem.h>

namespace sono
{
/** Takes the pixel size, the times and the places of the frames from the functional groups of an enhanced image, such
 *  as Enhanced US Volume (PS3.3, A.59.4). Frames of other data than tissue are left out. */
void ApplyFunctionalGroups(DcmItem & data, Sweep & sweep, Recording & recording);
} // namespace sono
