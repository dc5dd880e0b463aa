#pragma once

#include "sonoBatch.h"
#include "sonoStudyFile.h"

namespace sono
{
/** Writes a live recording to a study. The file appears with the first batch, and opens whenever the process dies. */
class StudyRecorder
{
public:
  StudyRecorder(Path path, StudyOptions options, FixedTransforms calibration);

  /** After a failure the file keeps what it had. */
  void Add(const Batch & batch);
  void Close();
  bool HasBegun() const { return m_Writer != nullptr; }
  std::size_t FramesStored() const { return m_Frames; }

private:
  Path m_Path;
  StudyOptions m_Options;
  FixedTransforms m_Calibration;
  std::unique_ptr<StudyWriter> m_Writer;
  Batch m_BeforeImages; // a study needs its frames' format, so it is begun anew when the first one comes
  std::size_t m_Frames = 0;
};

/** Writes a file under a hidden name beside it, and then puts it in place in one step. */
void ReplaceFile(const Path & path, const std::function<void(const Path &)> & write);
} // namespace sono
