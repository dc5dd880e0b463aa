#pragma once

#include "sonoFiles.h"
#include "sonoParallel.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
struct VolumeWriteOptions
{
  PixelType type = PixelType::Float;
  bool compress = true; // NIfTI goes by its extension instead
  Fields fields = {};   // for the header; NIfTI has no room for them
  Progress progress = [](double) {};
};

/** Throws unless the extension is one of MetaImage, NRRD or NIfTI. */
void RequireVolumeFormat(const Path & path);

/** World coordinates are taken as ITK's (LPS), so all three formats show at the same place in a viewer. */
void WriteVolume(const Volume & volume, const Path & path, const VolumeWriteOptions & options = {});

/** Volumes on one grid as a 4-D file, with the phase as its last axis. A single one is written as 3-D. */
void WritePhases(std::span<const Volume::ConstPointer> phases, const Path & path,
                 const VolumeWriteOptions & options = {});

Volume::Pointer ReadVolume(const Path & path);
/** All phases of a 4-D file, or the one volume. */
std::vector<Volume::Pointer> ReadPhases(const Path & path);

/** The file itself, and its data file if it has one. */
std::vector<Path> FilesOfVolume(const Path & path);

/** Reads the header only. */
Grid ReadGrid(const Path & path);

/** Whether a file is a volume, as against a sequence of frames. */
bool IsVolume(const Path & path);
} // namespace sono
