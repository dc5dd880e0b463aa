#pragma once

#include "sonoPage.h"

#include <QMainWindow>
#include <QTabWidget>

namespace sono
{
/** A tab for each thing that is open. */
class MainWindow : public QMainWindow
{
public:
  MainWindow();
  ~MainWindow() override;

  /** Volumes, sweeps, studies and vessel folders. A configuration or a table goes with the sweep before it, or else
   * with the tab in front. */
  void Open(const std::vector<Path> & paths, std::optional<double> pixelMm = std::nullopt);
  void OpenFusion(const Path & transversal, const Path & longitudinal, std::optional<double> pixelMm);
  void OpenLive(const QString & sources, const Companions & companions = {});

  bool IsBusy() const { return m_Worker.IsBusy(); }
  Page * CurrentPage() const { return static_cast<Page *>(m_Tabs->currentWidget()); }
  /** The message that is shown, if any. */
  QString Fault() const { return m_Fault->isVisibleTo(this) ? m_FaultText->text() : QString(); }
  bool SavePicture(const QString & path);

protected:
  void closeEvent(QCloseEvent * event) override;
  void dragEnterEvent(QDragEnterEvent * event) override;
  void dropEvent(QDropEvent * event) override;

private:
  void AddMenus();
  void AddStatusBar();
  void AddPage(Page * page, const QString & title);
  void AddToCurrent(const Companions & companions);
  bool MayClose(int tab);
  void ShowFault(const QString & text);

  Worker m_Worker;
  QTabWidget * m_Tabs;
  QWidget * m_Fault;
  QLabel * m_FaultText;
  QLabel * m_Welcome;
};
} // namespace sono
