#pragma once

#include "sonoImagePane.h"
#include "sonoPlotPane.h"
#include "sonoScenePane.h"
#include "sonoVesselMeasures.h"

namespace sono
{
/** What is shown of a vessel, whether it was read or has just been built. */
struct VesselDisplay
{
  Mesh wall;
  Mesh lumen;
  std::vector<float> plaqueMm; // at the lumen's points
  std::vector<SectionMeasures> profile;
  QString summary;

  static VesselDisplay Read(const std::filesystem::path & folder);
  static VesselDisplay Build(const Sweep & sweep, std::span<const Contour> contours, const Progress & progress);
};

/** A vessel in a scene, with its stenosis profile and the section at the place that is picked on that. */
class VesselView
{
public:
  explicit VesselView(ScenePane & scene);

  void Show(std::shared_ptr<const VesselDisplay> vessel);
  void Clear();
  void LookAtIt();

  PlotPane * const profile;
  ImagePane * const section;
  std::function<void(const SectionMeasures &)> onPick;

private:
  Vector2 PlaceOf(const SectionMeasures & measures) const;
  void Pick(std::size_t index);

  ScenePane & m_Scene;
  std::shared_ptr<const VesselDisplay> m_Vessel;
};
} // namespace sono
