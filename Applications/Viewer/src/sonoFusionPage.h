#pragma once

#include "sonoFuse.h"
#include "sonoImagePane.h"
#include "sonoPage.h"
#include "sonoPlotPane.h"
#include "sonoScenePane.h"

namespace sono
{
/** Fuses two untracked sweeps, and shows how a frame of each crosses the other. */
class FusionPage : public Page
{
public:
  FusionPage(Worker & background, const Path & transversal, const Path & longitudinal, SettingTexts settings);

private:
  void Start();
  void Take(const Outcome & outcome);
  void Draw();
  void PaintCrossings(int which, QPainter & painter, const QTransform & placement) const;
  /** The frame that is shown of that sweep. */
  std::size_t FrameOf(int which) const { return m_Frames[which]->value(); }

  Request m_Request;
  std::optional<Outcome> m_Outcome;
  std::array<Sweep::Pointer, 2> m_Placed = {};
  std::array<ImagePane *, 2> m_Panes = {};
  std::array<QSlider *, 2> m_Frames = {};
  PlotPane * m_Profiles;
  ScenePane * m_Scene;
  QPushButton * m_ShowVolume = nullptr;
};
} // namespace sono
