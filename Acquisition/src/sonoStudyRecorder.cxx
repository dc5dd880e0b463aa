#include "sonoStudyRecorder.h"

#include "sonoStagedOutputs.h"

namespace sono
{
StudyRecorder::StudyRecorder(Path path, bool replace, StudyOptions options, FixedTransforms calibration, Fields fields)
  : m_Path(std::move(path))
  , m_Replace(replace)
  , m_Options(std::move(options))
  , m_Calibration(std::move(calibration))
  , m_Fields(std::move(fields))
{
  m_Options.live = true;
}

void StudyRecorder::Add(const LiveBatch & batch)
{
  if (batch.Empty())
  {
    return;
  }
  const Progress unwatched = [](double) {};
  if (m_Frames == 0)
  {
    m_BeforeImages.Append({ {}, batch.tracks, batch.ecg });
  }
  if (!m_Writer || (m_Frames == 0 && !batch.frames.empty()))
  {
    const auto first = batch.AsSweep(m_Calibration);
    first->EditRecording().fields = m_Fields;
    std::unique_ptr<StudyWriter> writer;
    WriteWhole(m_Path, m_Replace || HasBegun(),
               [&](const Path & hidden)
               {
                 writer = StudyWriter::Create(hidden, m_Options);
                 writer->BeginSweep("sweep", *first);
                 writer->Append(*m_BeforeImages.AsSweep(), unwatched);
               });
    m_Writer = std::move(writer);
    m_Writer->Append(*LiveBatch{ batch.frames }.AsSweep(), unwatched);
  }
  else
  {
    m_Writer->Append(*batch.AsSweep(), unwatched);
  }
  m_Frames += batch.frames.size();
  if (m_Frames > 0)
  {
    m_BeforeImages = {};
  }
}

void StudyRecorder::Close()
{
  if (m_Writer)
  {
    m_Writer->Close();
  }
}
} // namespace sono
