#pragma once

#include "sonoParallel.h"
#include "sonoRasterHeader.h"

namespace sono
{
/** The data of a file in pieces that can be made one by one. */
struct RasterPieces
{
  std::size_t count = 0;
  std::function<std::vector<std::byte>(std::size_t)> make;
  bool inOrder = false; // make() is much faster if it is called in ascending order
};

bool IsRasterExtension(std::string_view extension);

/** Writes .mha, .mhd, .nrrd or .nhdr, by the extension. Pieces are compressed on all threads into one stream. */
void WriteRaster(const Path & path, RasterHeader header, const RasterPieces & pieces, const Progress & progress);
} // namespace sono
