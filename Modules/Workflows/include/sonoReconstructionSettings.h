#pragma once

#include "sonoCompound.h"
#include "sonoReconstruction.h"
#include "sonoSweepInput.h"

namespace sono
{
GridOptions GridOptionsOf(const Job & job, const GridChoice & grid, const PlusReconstruction & settings = {});

/** Compounding and hole filling, as the choices and the input's configuration ask for them. */
ReconstructionOptions ReconstructionOptionsOf(const Job & job, const SweepInput & input, const GridChoice & grid,
                                              const MethodChoice & method);

/** Its size, spacing and origin. */
Json FiguresOf(const Grid & grid);
/** "200 x 100 x 80 voxels of 0.3 mm" */
std::string Describe(const Grid & grid);
} // namespace sono
