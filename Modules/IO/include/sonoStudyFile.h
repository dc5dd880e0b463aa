#pragma once

#include "sonoFiles.h"
#include "sonoSweep.h"

namespace sono
{
/** Fields that a sweep gets from the study that it is read from. */
constexpr const char * sweepNameField = "SonoweaveSweep";
constexpr const char * productVersionField = "SonoweaveVersion";
constexpr const char * commandField = "SonoweaveCommand";

struct StudyOptions
{
  std::string productVersion = {};
  std::string command = {};
  bool compress = true;
  /** For one sweep that is being recorded: whenever the process dies, the file opens with all that was appended. */
  bool live = false;
};

/** Writes a study piece by piece. After a failure, a live file keeps what it had before. */
class StudyWriter
{
public:
  static std::unique_ptr<StudyWriter> Create(const Path & path, const StudyOptions & options);
  virtual ~StudyWriter() = default;

  /** Starts a sweep with the format, mask, pixel size, calibration and fields of this one, and no frames yet. */
  virtual void BeginSweep(const std::string & name, const Sweep & description) = 0;
  /** Adds the piece's frames with their transforms and fields, its raw samples and its ECG. */
  virtual void Append(const Sweep & piece, const Progress & progress) = 0;
  virtual void Close() = 0;
};

bool IsStudy(const Path & path);
std::vector<Sweep::Pointer> ReadStudy(const Path & path);
void WriteStudy(
  std::span<const std::pair<std::string, Sweep::Pointer>> namedSweeps, const Path & path, const StudyOptions & options,
  const Progress & progress = [](double) {});
} // namespace sono
