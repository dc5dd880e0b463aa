#pragma once

#include "sonoVolumeFile.h"

/** The further files of PLUS's VolumeReconstructor. */
namespace sono
{
/** The coverage times 256, in 16 bits. */
void WriteAccumulation(const Volume & coverage, const Path & path, VolumeWriteOptions options);

/** Each frame as a volume of one slice at its place in the world, in files numbered after `pattern`. */
void WritePosedFrames(std::span<const Sweep::Pointer> sweeps, const Path & pattern, VolumeWriteOptions options);
} // namespace sono
