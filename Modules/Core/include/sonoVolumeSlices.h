#pragma once

#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
/** The slices along the volume's last axis as posed frames, which share its voxels. */
Sweep::Pointer SlicesOf(const Volume::ConstPointer & volume);
} // namespace sono
