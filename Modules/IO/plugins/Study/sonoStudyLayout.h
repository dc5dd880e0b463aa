#pragma once

#include "sonoHdf5.h"
#include "sonoStudyFile.h"

namespace sono
{
constexpr const char * studyFormatName = "sonoweave-study";
constexpr int studyFormatVersion = 1;
constexpr std::size_t studyNameBytes = 64;

/** A row of the calibration, of a frame's transforms or of the tracker's samples. Names are in each row, since a file
 * that is being recorded can get new rows but no new tables. */
struct TransformRow
{
  enum class Key
  {
    None,
    Frame,
    Time
  };

  static Hdf5Id Type(Key key);
  static TransformRow Of(const TransformName & name, const ToolSample & sample);
  ToolSample Sample() const;

  std::uint32_t frame = 0;
  double timeS = 0;
  std::array<char, studyNameBytes> name = {};
  std::array<char, 16> status = {};
  std::array<double, 12> matrix = {};
};

std::vector<Sweep::Pointer> ReadStudyFile(const Path & path);
std::unique_ptr<StudyWriter> CreateStudyFile(const Path & path, const StudyOptions & options);
} // namespace sono
