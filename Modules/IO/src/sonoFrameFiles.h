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

/** A folder's pictures as one sweep, or its DICOM images as one for each series or loop, named "folder:1" and so on.
 *  A folder without images may have a DICOMDIR that lists them. Other files are passed over. */
std::vector<Sweep::Pointer> ReadFrameFolder(const Path & folder);

/** The sweeps of a folder or a DICOMDIR, or the one that "folder:2" names. None if the path is neither. */
std::vector<Sweep::Pointer> ReadListedSweeps(const Path & path);
} // namespace sono
