#pragma once

#include "sonoFiles.h"
#include "sonoFrameSource.h"

namespace sono
{
/** By its extension. */
bool IsPicture(const Path & path);

/** Reads a PNG, JPEG, BMP or TIFF picture as grey. */
Plane ReadPicture(const Path & path);

/** Writes an 8-bit grey PNG. */
void WritePicture(const Plane & picture, const Path & path);

/** The extension of a format that holds this type without loss. */
std::string PictureExtensionFor(PixelType type);
void WritePicture(const FrameFormat & format, std::span<const std::byte> pixels, const Path & path);
} // namespace sono
