#pragma once

#include "sonoSweepPlugins.h"

namespace sono
{
/** By its extension. */
bool IsVideo(const Path & path);

/** By its extension; SGI too. */
bool IsFramePicture(const Path & path);

/** A picture, or DICOM by its extension or its mark, since exports often have no extension. */
bool IsFrameFile(const Path & path);

/** A picture, a stack of pictures or a DICOM file. */
FrameFile ReadFrameFile(const Path & path);

/** A folder's pictures or DICOM files in natural order. Other files are passed over. */
std::vector<Sweep::Pointer> ReadFrameFolder(const Path & folder);
} // namespace sono
