#pragma once

#include "sonoCatheter.h"
#include "sonoSegmentation.h"

namespace sono
{
/** Finds the lumen around a catheter, and the outer border of plaque where the frames show one; elsewhere the wall is
 * the lumen. It reads only the order of the greys, and needs no poses. A ring that is not known is looked for. Of the
 * options it takes the pixel size and the vessel's name. Throws if blood cannot be told from tissue. */
Segmentation SegmentAroundCatheter(
  const Sweep & sweep, const Catheter & catheter, const SegmentationOptions & options,
  const Progress & progress = [](double) {});
} // namespace sono
