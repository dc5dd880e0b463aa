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

Volume::Pointer ReadVolume(const Path & path);

/** The file itself, and its data file if it has one. */
std::vector<Path> FilesOfVolume(const Path & path);

/** Reads the header only. */
Grid ReadGrid(const Path & path);
} // namespace sono
