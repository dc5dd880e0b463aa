#include "sonoStudyRecorder.h"

#include <unistd.h>

namespace sono
{
void ReplaceFile(const Path & path, const std::function<void(const Path &)> & write)
{
  const Path hidden = path.parent_path() / fmt::format(".{}-{}", getpid(), path.filename().string());
  try
  {
    write(hidden);
    std::filesystem::rename(hidden, path);
  }
  catch (...)
  {
    std::error_code ignored;
    std::filesystem::remove(hidden, ignored);
    throw;
  }
}

StudyRecorder::StudyRecorder(Path path, StudyOptions options, FixedTransforms calibration)
  : m_Path(std::move(path))
  , m_Options(std::move(options))
  , m_Calibration(std::move(calibration))
{
  m_Options.live = true;
}

void StudyRecorder::Add(const Batch & batch)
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
    ReplaceFile(m_Path,
                [&](const Path & hidden)
                {
                  auto writer = StudyWriter::Create(hidden, m_Options);
                  writer->BeginSweep("sweep", *batch.AsSweep(m_Calibration));
                  writer->Append(*m_BeforeImages.AsSweep(), unwatched);
                  m_Writer = std::move(writer);
                });
    m_Writer->Append(*Batch{ batch.frames }.AsSweep(), unwatched);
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
