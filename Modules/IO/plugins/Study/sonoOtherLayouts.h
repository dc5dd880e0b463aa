#pragma once

#include "sonoHdf5.h"
#include "sonoSweep.h"
#include "sonoTransformText.h"

#include <filesystem>

// HDF5 files that are no studies.
namespace sono
{
/** ITK's transform file, as 3D Slicer saves it. */
std::vector<TransformText> ReadHdf5Transforms(const std::filesystem::path & path);

/** A scan of the TUS-REC data sets: `frames`, and `tforms` from the probe's marker to the camera. Anything else is
 *  read as a study, or refused with what it holds. */
std::vector<Sweep::Pointer> ReadHdf5Sweeps(const std::filesystem::path & path);
} // namespace sono
