#pragma once

#include "sonoStoredVolume.h"
#include "sonoVolumeFile.h"

namespace sono
{
/** As WriteVolume(), in the volume's own type. */
void WriteStoredVolume(const StoredVolume & volume, const Path & path, const VolumeWriteOptions & options = {});
} // namespace sono
