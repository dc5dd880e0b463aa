#pragma once

#include "sonoFiles.h"
#include "sonoStoredNumbers.h"

#include <vector>

namespace sono
{
struct NumberArray
{
  std::vector<std::size_t> shape;
  std::vector<double> values; // last axis fastest
};

/** What numpy.save() writes before the numbers. */
struct NpyHeader
{
  std::vector<std::size_t> shape;
  NumberType type;
  bool bigEndian = false;
  bool firstAxisFastest = false;
  std::size_t dataOffset = 0;
};

/** By its extension, or by how a regular file starts. */
bool IsNpy(const Path & path);

/** Throws unless the array is of plain numbers, and the file holds them all. */
NpyHeader ReadNpyHeader(const InputFile & file);

NumberArray ReadNpyNumbers(const Path & path);
} // namespace sono
