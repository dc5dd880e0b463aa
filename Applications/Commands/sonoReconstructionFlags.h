#pragma once

#include "sonoArguments.h"
#include "sonoCompound.h"

namespace sono
{
FlagGroup MethodFlags();
FlagGroup GridFlags(std::string_view defaultSpacing);
constexpr std::string_view boundedSpacing = "the pixel size, or coarser to stay within 32 million voxels";

GridChoice ReadGridFlags(const Arguments & arguments);
MethodChoice ReadMethodFlags(const Arguments & arguments);
} // namespace sono
