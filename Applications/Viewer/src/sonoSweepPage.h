#pragma once

#include "sonoContourEditor.h"
#include "sonoSweepDocument.h"
#include "sonoVesselView.h"

namespace sono
{
/** A sweep's frames, alone and at their places, with its contours and the vessel that they make. */
class SweepPage : public Page
{
public:
  SweepPage(Worker & background, const SweepDocument & document);

  QString Unsaved() const override { return m_Changed ? "contours" : ""; }
  bool Save() override;
  bool Adopt(const Companions & companions) override;

private:
  enum Tool
  {
    Look,
    Seed,
    Draw,
    Correct
  };

  void AddSweepControls();
  void AddContourControls();
  void Take(const SweepDocument & document);
  const Sweep & Shown() const { return *(m_FlowOnly->isChecked() ? m_Document.flow : m_Document.posed); }
  ContourEditor::Choice Chosen() const;
  void DrawFrame();
  void DrawSweep();
  void Reopen(const SweepDocument & document, const Companions & companions);
  void Compound();
  void Fuse();
  void Touched(ImagePane::Touch touch, const Vector2 & pixel);
  bool MayReplaceContours();
  void Segment(const std::optional<Vector2> & seed);
  void DropVessel();
  void Measure(bool changed);

  SweepDocument m_Document;
  SettingTexts m_VolumeSettings;
  SettingTexts m_VesselSettings;
  Path m_ContoursFile;   // that holds them, unless they have changed
  std::string m_Finding; // the command that gives the contours, until they are edited
  Companions m_Pending;
  ContourEditor m_Editor;
  bool m_Changed = false;
  ImagePane * m_Pane;
  ScenePane * m_Scene;
  VesselView m_Vessel;
  QSlider * m_Frame = nullptr;
  QCheckBox * m_FlowOnly = nullptr;
  QCheckBox * m_Others = nullptr;
  QPushButton * m_Compound = nullptr;
  QPushButton * m_Cycles = nullptr;
  QComboBox * m_Tool = nullptr;
  QComboBox * m_Artery = nullptr;
  QComboBox * m_Boundary = nullptr;
  QSlider * m_Diameter = nullptr;
  QLabel * m_About = nullptr;
  QLabel * m_Hint = nullptr;
  QLabel * m_Measures = nullptr;
};
} // namespace sono
