#pragma once

#include "sonoSweepPlugins.h"

namespace sono
{
/** A picture by its extension; DICOM by its extension or its mark, since exports often have no extension. */
bool IsFrameFile(const Path & path);

/** A picture, a stack of pictures or a DICOM file. */
FrameFile ReadFrameFile(const Path & path);

/** A folder's pictures or DICOM files in natural order. Other files are passed over. */
Sweep::Pointer ReadFrameFolder(const Path & folder);
} // namespace sono
