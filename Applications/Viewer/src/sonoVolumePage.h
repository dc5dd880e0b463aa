#pragma once

#include "sonoImagePane.h"
#include "sonoPage.h"
#include "sonoScenePane.h"

namespace sono
{
/** Three linked slices beside the 3-D view, of one volume or of its phases. */
class VolumePage : public Page
{
public:
  VolumePage(Worker & background, std::vector<Volume::Pointer> phases);

private:
  void AddSliceControls();
  void AddSceneControls();
  const Volume & Shown() const { return *m_Phases[m_Phase ? m_Phase->value() : 0]; }
  std::pair<float, float> Window() const;
  float GreyAt(int thousandths) const
  {
    return std::lerp(m_Range.first, m_Range.second, static_cast<float>(thousandths) / 1000);
  }
  /** From the indices of the grid that the sliders step through, which is turned for an oblique view. */
  Pose IndexToWorld() const;
  void DrawSlices();
  void RenderVolume();
  void BuildScene();

  std::vector<Volume::Pointer> m_Phases;
  Grid m_Grid;
  std::pair<float, float> m_Range;
  std::array<ImagePane *, 3> m_Panes = {};
  ScenePane * m_Scene;
  std::array<QSlider *, 3> m_Slices = {};
  std::array<QSlider *, 3> m_Turns = {};
  QSlider * m_Phase = nullptr;
  QSlider * m_Window = nullptr;
  QSlider * m_Level = nullptr;
  QSlider * m_Value = nullptr;
  QSlider * m_Opacity = nullptr;
  QSlider * m_Kept = nullptr;
  QCheckBox * m_ShowSlices = nullptr;
  QCheckBox * m_ShowSurface = nullptr;
  QCheckBox * m_Render = nullptr;
  QCheckBox * m_Clip = nullptr;
  QLabel * m_Readout = nullptr;
  std::shared_ptr<const Mesh> m_Surface;
};
} // namespace sono
