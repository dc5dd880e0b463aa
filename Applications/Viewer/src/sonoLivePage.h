#pragma once

#include "sonoImagePane.h"
#include "sonoLiveSession.h"
#include "sonoPage.h"
#include "sonoPlotPane.h"
#include "sonoScenePane.h"

#include <QDoubleSpinBox>
#include <QLineEdit>
#include <QProgressBar>

namespace sono
{
/** Watches OpenIGTLink sources, records them, and captures cycles. */
class LivePage : public Page
{
public:
  LivePage(Worker & background, const QString & sources, const Companions & companions);

  QString Unsaved() const override;
  bool Save() override;
  bool Adopt(const Companions & companions) override;

private:
  void Connect();
  void Record();
  void Refresh();
  void ShowEcg(const LiveSession::View & view);
  void ShowInSpace(const Sweep & frame);

  SettingTexts m_Settings;
  std::shared_ptr<LiveSession> m_Session;
  std::size_t m_SavedChanges = 0;
  Sweep::Pointer m_ShownFrame;
  int m_Ticks = 0;
  ImagePane * m_Pane;
  PlotPane * m_Ecg;
  ScenePane * m_Scene;
  QLineEdit * m_Sources;
  QDoubleSpinBox * m_Latency;
  QProgressBar * m_Bar;
  QPushButton * m_EditSettings = nullptr;
  QPushButton * m_Connect = nullptr;
  QPushButton * m_Record = nullptr;
  QPushButton * m_Capture = nullptr;
  std::vector<QPushButton *> m_NeedCaptures;
  QLabel * m_Status = nullptr;
};
} // namespace sono
