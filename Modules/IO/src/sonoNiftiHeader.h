#pragma once

#include "sonoRasterHeader.h"

namespace sono
{
struct NiftiHeader
{
  RasterHeader layout; // with its place in LPS millimetres
  double slope = 1;    // a value is slope * stored + intercept
  double intercept = 0;
  std::optional<double> stepS = std::nullopt; // along the fourth axis
};

/** Of NIfTI-1 or NIfTI-2, compressed or not. */
NiftiHeader ReadNiftiHeader(const InputFile & file);
} // namespace sono
