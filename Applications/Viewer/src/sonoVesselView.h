#pragma once

#include "sonoImagePane.h"
#include "sonoPlotPane.h"
#include "sonoScenePane.h"
#include "sonoVesselFolder.h"

namespace sono
{
/** The main measures with their intervals, and the warnings. */
QString SummaryOf(const VesselFolder & vessel);

/** A vessel in a scene, with its stenosis profile and the section at the place that is picked on that. */
class VesselView
{
public:
  explicit VesselView(ScenePane & scene);

  void Show(std::shared_ptr<const VesselFolder> vessel);
  void Clear();
  void LookAtIt();

  PlotPane * const profile;
  ImagePane * const section;
  std::function<void(const SectionMeasures &)> onPick;

private:
  Vector2 PlaceOf(const SectionMeasures & measures) const;
  void Pick(std::size_t index);

  ScenePane & m_Scene;
  std::shared_ptr<const VesselFolder> m_Vessel;
};
} // namespace sono
