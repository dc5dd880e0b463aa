#pragma once

#include "sonoMrml.h"
#include "sonoSweep.h"
#include "sonoZipArchive.h"

namespace sono
{
/** A sequence of images, and where each lies below its parent transform. */
struct SceneImages
{
  Sweep::Pointer sweep;
  std::vector<Pose> pixelToParent; // in RAS; one for each frame
};

/** Reads the data of a scene's nodes, from a bundle (.mrb) or from beside an .mrml file. */
class SceneFiles
{
public:
  explicit SceneFiles(const Path & path);

  const MrmlScene & Scene() const { return *m_Scene; }
  /** All that was read outside a bundle. */
  const std::vector<std::string> & Files() const { return m_Files; }

  /** A transform node's matrix to its parent. */
  Pose ReadFixed(const MrmlNode & transform);
  SceneImages ReadImages(const MrmlNode & sequence);
  /** The times are the sequence's index values. */
  PoseTrack ReadTrack(const MrmlNode & sequence);

  /** The class of a sequence's items, such as "vtkMRMLScalarVolumeNode". */
  std::string ItemClassOf(const MrmlNode & sequence) const;

  /** A message that names files as the user knows them. */
  std::string Reword(const std::string & message) const;

private:
  Path Fetch(const MrmlNode & node);
  Path FetchFile(const Path & file);

  /** Calls read(files, nodes) for a sequence whose items are the nodes of a scene: one of its own, or this one. */
  template <typename Read>
  auto ReadItems(const MrmlNode & sequence, Read read);

  std::optional<ZipArchive> m_Archive;
  Path m_ScenePath; // in the archive, if there is one
  std::optional<MrmlScene> m_Scene;
  std::vector<std::string> m_Files;
};

/** One for each item; NaN where it is no number. */
std::vector<double> IndexValuesOf(const MrmlNode & sequence);
} // namespace sono
