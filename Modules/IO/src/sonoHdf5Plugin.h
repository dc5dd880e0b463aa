#pragma once

#include "sonoPlugins.h"
#include "sonoStudyFile.h"
#include "sonoTransformText.h"

namespace sono
{
/** What the plug-in that links HDF5 offers. */
struct Hdf5Plugin
{
  std::vector<Sweep::Pointer> (*readStudy)(const Path & path);
  std::unique_ptr<StudyWriter> (*createStudy)(const Path & path, const StudyOptions & options);
  /** Of a study, or of a scan in TUS-REC's layout. */
  std::vector<Sweep::Pointer> (*readSweeps)(const Path & path);
  std::vector<TransformText> (*readTransforms)(const Path & path);
};

inline const Hdf5Plugin & LoadHdf5Plugin()
{
  return LoadPlugin<Hdf5Plugin>("Study");
}
} // namespace sono
