#pragma once

#include "sonoFiles.h"
#include "sonoVolume.h"

namespace sono
{
struct DicomSeriesOptions
{
  std::optional<Path> join = std::nullopt; // a DICOM file, whose patient and study the series gets
  std::optional<std::string> description = std::nullopt;
  std::string productVersion = {};
  Progress progress = [](double) {};
};

struct DicomSeriesSummary
{
  std::string seriesUid;
  std::vector<std::string> files = {};
  double roundingError = 0; // the most by which a stored value differs from its voxel
};

/** A file for each slice, into a folder that exists. The same volume and options always give the same bytes. */
DicomSeriesSummary WriteDicomSeries(const Volume & volume, const Path & folder, const DicomSeriesOptions & options);
} // namespace sono
