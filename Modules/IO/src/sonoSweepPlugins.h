#pragma once

#include "sonoStudyFile.h"

namespace sono
{
/** A file with one frame or several, which may be part of a folder. */
struct FrameFile
{
  Sweep::Pointer sweep;                        // null for a DICOM file that has no pixels
  std::optional<double> clockS = std::nullopt; // when its first frame was taken
  std::string series = {};
  std::optional<int> instance = std::nullopt;
};

struct DicomPlugin
{
  FrameFile (*read)(const Path & path);
};

struct VideoPlugin
{
  Sweep::Pointer (*read)(const Path & path);
};

struct StudyPlugin
{
  std::vector<Sweep::Pointer> (*read)(const Path & path);
  std::unique_ptr<StudyWriter> (*create)(const Path & path, const StudyOptions & options);
};
} // namespace sono
