#pragma once

#include "sonoFiles.h"
#include "sonoSweep.h"

namespace sono
{
/** Writes a picture for each frame into a folder that exists, with what the sweep has of poses.csv, times.csv, ecg.csv,
 * probe.xml, and a pose table for each recorded transform. */
void WriteFrameFolder(
  const Sweep & sweep, const Path & folder, const Progress & progress = [](double) {});
} // namespace sono
