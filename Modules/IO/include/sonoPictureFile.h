#pragma once

#include "sonoFiles.h"
#include "sonoPixelMask.h"

namespace sono
{
/** By its extension. */
bool IsPicture(const Path & path);

/** Reads a PNG, JPEG, BMP or TIFF picture as grey. */
Plane ReadPicture(const Path & path);

/** Writes an 8-bit grey PNG. */
void WritePicture(const Plane & picture, const Path & path);
} // namespace sono
