#pragma once

#include "sonoFiles.h"
#include "sonoGeometry.h"

namespace sono
{
/** Reads one 3-D linear transform from an ITK text file (.tfm, .txt). */
Pose ReadTransform(const Path & path);

/** Throws unless the extension is .tfm or .txt. */
void RequireTransformFormat(const Path & path);

/** Writes a rigid transform as ITK's Euler3DTransform, turning about `centre`. */
void WriteTransform(const Pose & rigid, const Vector3 & centre, const Path & path);
} // namespace sono
