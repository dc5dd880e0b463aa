#pragma once

#include "sonoPlusConfiguration.h"
#include "sonoReconstruction.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup MethodFlags();
FlagGroup GridFlags(std::string_view defaultSpacing);
constexpr std::string_view boundedSpacing = "the pixel size, or coarser to stay within 32 million voxels";

GridOptions ReadGridFlags(Run & run, const PlusReconstruction & settings = {});

/** Puts a volume's grid in the result, and returns it in words. */
std::string ReportGrid(Run & run, const Grid & grid);

/** Compounding and hole filling, as the flags above and the configuration ask for them. Flags come first. */
ReconstructionOptions ReadReconstructionFlags(Run & run, const PlusConfiguration & configuration);
} // namespace sono
