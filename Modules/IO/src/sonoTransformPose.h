#pragma once

#include "sonoGeometry.h"
#include "sonoTransformText.h"

namespace sono
{
/** What ITK does to a point with the contents of a transform file: one linear transform, or a composite of such. */
Pose PoseOfTransforms(const std::string & name, std::span<const TransformText> parts);
} // namespace sono
