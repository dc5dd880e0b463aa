#pragma once

#include "sonoDicomSeriesFile.h"
#include "sonoStudyFile.h"

namespace sono
{
/** A file with one frame or several, which may be part of a folder. */
struct FrameFile
{
  Sweep::Pointer sweep;                               // null for a DICOM file that has no pixels
  std::optional<double> clockS = std::nullopt;        // when its first frame was taken
  std::optional<double> contentClockS = std::nullopt; // DICOM's second clock
  bool isDicom = false;
  std::string series = {};
  std::optional<int> seriesNumber = std::nullopt;
  std::optional<int> instance = std::nullopt;
  std::vector<std::string> listedFiles = {}; // of a DICOMDIR, with backslashes between the folders
};

/** A video file, or a video inside another file. */
struct VideoSource
{
  Path path;
  /** For one inside another file: fills all the bytes or throws, on any thread. */
  std::function<void(std::size_t offset, std::span<std::byte> bytes)> read = {};
  std::size_t size = 0;
  bool hasPixelSize = false; // then the shape of its pixels needs no warning
};

using VideoReader = Sweep::Pointer (*)(const VideoSource & video);

struct DicomPlugin
{
  FrameFile (*read)(const Path & path, VideoReader readVideo);
  DicomSeriesSummary (*writeSeries)(const Volume & volume, const Path & folder, const DicomSeriesOptions & options);
};

struct VideoPlugin
{
  Sweep::Pointer (*read)(const Path & path);
  VideoReader readSource;
};
} // namespace sono
