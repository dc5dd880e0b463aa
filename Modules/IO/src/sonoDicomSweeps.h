#pragma once

#include "sonoSweepPlugins.h"

namespace sono
{
/** Files in the order of their frames. */
struct FilesOfSweep
{
  std::vector<FrameFile> files;
  std::vector<std::string> warnings = {};
};

/** Parts DICOM images into sweeps, the earliest first: by series, and where the recording paused. */
std::vector<std::vector<FrameFile>> PartIntoSweeps(std::vector<FrameFile> files);

/** Pictures by their names; DICOM images by their instance numbers or times, and else by their names. */
FilesOfSweep InOrderOfTaking(std::vector<FrameFile> files, const std::string & sweepName);
} // namespace sono
