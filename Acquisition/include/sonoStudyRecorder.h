#pragma once

#include "sonoLiveBatch.h"
#include "sonoStudyFile.h"

namespace sono
{
/** Writes a live recording to a study. The file appears with the first batch, and opens whenever the process dies. */
class StudyRecorder
{
public:
  /** The fields are stored with the sweep. */
  StudyRecorder(Path path, bool replace, StudyOptions options, FixedTransforms calibration, Fields fields = {});

  /** After a failure the file keeps what it had. */
  void Add(const LiveBatch & batch);
  void Close();
  bool HasBegun() const { return m_Writer != nullptr; }
  std::size_t FramesStored() const { return m_Frames; }

private:
  Path m_Path;
  bool m_Replace;
  StudyOptions m_Options;
  FixedTransforms m_Calibration;
  Fields m_Fields;
  std::unique_ptr<StudyWriter> m_Writer;
  LiveBatch m_BeforeImages; // a study needs its frames' format, so it is begun anew when the first one comes
  std::size_t m_Frames = 0;
};

} // namespace sono
