#include "sonoMainWindow.h"
#include "sonoFusionPage.h"
#include "sonoLivePage.h"
#include "sonoSweepFile.h"
#include "sonoSweepPage.h"
#include "sonoVesselPage.h"
#include "sonoVolumeFile.h"
#include "sonoVolumePage.h"

#include "sonoSegmentation.h"
#include <QFileDialog>
#include <QInputDialog>
#include <QMenuBar>
#include <QMessageBox>
#include <QMimeData>
#include <QSaveFile>
#include <QStatusBar>
#include <QTimer>
#include <qevent.h>

namespace sono
{
namespace
{
using PageMakers = std::vector<std::pair<QString, std::function<Page *(Worker &)>>>;

PageMakers Load(const Path & path, const Companions & companions)
{
  const auto titleOf = [](const Path & named)
  { return TextOf((named.has_filename() ? named : named.parent_path()).filename()); };
  if (std::filesystem::exists(path / "measurements.json"))
  {
    return { { titleOf(path), [vessel = std::make_shared<const VesselFolder>(ReadVesselFolder(path))](Worker & worker)
               { return new VesselPage(worker, vessel); } } };
  }
  if (companions.files.empty() && IsVolume(path))
  {
    return { { titleOf(path),
               [phases = ReadPhases(path)](Worker & worker) { return new VolumePage(worker, phases); } } };
  }
  PageMakers makers;
  for (const auto & sweep : ReadSweeps(path))
  {
    if (sweep->frames.empty())
    {
      throw Error("{} has no frames.", sweep->name);
    }
    sweep->RequirePictures();
    sweep->pixels->ReadGrey(sweep->frames.size() / 2); // so that a damaged file fails here, and not in its page
    auto document = SweepDocument{ sweep }.With(companions);
    if (document.contours && document.posed->PosedFrames().empty() && IsVolume(path))
    {
      const auto slices = SliceAcrossArtery(*ReadVolume(path), *document.contours); // as segment does
      slices->name = path;
      document = SweepDocument{ slices }.With(companions);
    }
    makers.emplace_back(titleOf(sweep->name), [document](Worker & worker) { return new SweepPage(worker, document); });
  }
  return makers;
}
} // namespace

MainWindow::MainWindow()
  : m_Tabs(new QTabWidget)
  , m_Fault(new QWidget)
  , m_FaultText(new QLabel)
  , m_Welcome(new QLabel("Drop a volume, a sweep, a study or a vessel's folder here, or use the File menu.\n\nResearch "
                         "software, not a medical device."))
{
  setWindowTitle("Sonoweave");
  setAcceptDrops(true);
  resize(1400, 860);
  auto * dismiss = new QPushButton("Dismiss");
  connect(dismiss, &QPushButton::clicked, m_Fault, &QWidget::hide);
  m_FaultText->setTextFormat(Qt::PlainText);
  m_FaultText->setWordWrap(true);
  m_FaultText->setStyleSheet("background: #fff4d6; color: black; padding: 8px");
  auto * banner = new QHBoxLayout(m_Fault);
  banner->addWidget(m_FaultText, 1);
  banner->addWidget(dismiss);
  m_Welcome->setAlignment(Qt::AlignCenter);
  setCentralWidget(new QWidget);
  auto * layout = new QVBoxLayout(centralWidget());
  layout->setContentsMargins(0, 0, 0, 0);
  layout->addWidget(m_Fault);
  layout->addWidget(m_Welcome, 1);
  layout->addWidget(m_Tabs, 1);
  m_Fault->hide();
  m_Tabs->hide();
  m_Tabs->setTabsClosable(true);
  m_Tabs->setDocumentMode(true);
  connect(m_Tabs, &QTabWidget::tabCloseRequested, this,
          [this](int tab)
          {
            if (MayClose(tab))
            {
              delete m_Tabs->widget(tab);
            }
            m_Tabs->setVisible(m_Tabs->count() > 0);
            m_Welcome->setVisible(m_Tabs->count() == 0);
          });
  m_Worker.onFault = [this](const QString & text) { ShowFault(text); };
  AddMenus();
  AddStatusBar();
}

// The pages use the worker, so they go first.
MainWindow::~MainWindow()
{
  delete m_Tabs;
}

void MainWindow::AddMenus()
{
  QMenu * file = menuBar()->addMenu("&File");
  file->addAction(
    "&Open...", this,
    [this]
    {
      std::vector<Path> paths;
      for (const QString & name : QFileDialog::getOpenFileNames(this, "Open"))
      {
        paths.emplace_back(name.toStdString());
      }
      std::stable_partition(paths.begin(), paths.end(), std::not_fn(IsCompanion));
      Open(paths);
    },
    QKeySequence::Open);
  file->addAction("Open a &folder...", this,
                  [this]
                  {
                    if (const QString name = QFileDialog::getExistingDirectory(this, "Open a folder"); !name.isEmpty())
                    {
                      Open({ name.toStdString() });
                    }
                  });
  file->addAction(
    "&Live...", this, [this] { OpenLive({}); }, QKeySequence("Ctrl+L"));
  file->addAction("Set the pi&xel size...", this,
                  [this]
                  {
                    bool given = false;
                    constexpr double usualMm = 0.1, leastMm = 0.001, mostMm = 10;
                    constexpr int decimals = 4;
                    const double mm = QInputDialog::getDouble(this, "Pixel size", "Millimetres", usualMm, leastMm,
                                                              mostMm, decimals, &given);
                    if (given)
                    {
                      AddToCurrent({ {}, mm });
                    }
                  });
  file->addAction(
    "Save a &picture...", this,
    [this]
    {
      if (const QString name =
            QFileDialog::getSaveFileName(this, "Save a picture", "picture.png", "Pictures (*.png *.jpg)");
          !name.isEmpty())
      {
        SavePicture(name);
      }
    },
    QKeySequence("Ctrl+P"));
  file->addAction("&Quit", this, &QWidget::close, QKeySequence("Ctrl+Q"));
}

void MainWindow::AddStatusBar()
{
  auto * bar = new QProgressBar;
  auto * cancel = new QPushButton("Cancel");
  cancel->setObjectName("Cancel");
  connect(cancel, &QPushButton::clicked, this, [this] { m_Worker.CancelAll(); });
  bar->setFixedWidth(320);
  statusBar()->setFixedHeight(cancel->sizeHint().height() + 6);
  statusBar()->addPermanentWidget(bar);
  statusBar()->addPermanentWidget(cancel);
  const auto refresh = [=, this]
  {
    const auto [label, share] = m_Worker.State();
    bar->setVisible(!label.isEmpty());
    cancel->setVisible(!label.isEmpty());
    bar->setFormat(label);
    bar->setValue(static_cast<int>(100 * share));
  };
  auto * timer = new QTimer(this);
  timer->callOnTimeout(this, refresh);
  timer->start(100);
  refresh();
}

void MainWindow::ShowFault(const QString & text)
{
  m_FaultText->setText(TextOf(InViewersWords(text.toStdString())));
  m_Fault->show();
}

void MainWindow::AddPage(Page * page, const QString & title)
{
  page->openPage = [this](Page * other, const QString & name) { AddPage(other, name); };
  page->allPages = [this]
  {
    std::vector<Page *> pages(m_Tabs->count());
    std::ranges::generate(pages, [&, tab = 0]() mutable { return static_cast<Page *>(m_Tabs->widget(tab++)); });
    return pages;
  };
  m_Welcome->hide();
  m_Tabs->show();
  m_Tabs->setCurrentIndex(m_Tabs->addTab(page, QString(title).replace("&", "&&")));
}

void MainWindow::AddToCurrent(const Companions & companions)
{
  try
  {
    if (!CurrentPage() || !CurrentPage()->Adopt(companions))
    {
      throw Error("A calibration, a table or a pixel size goes with a sweep. Open that first.");
    }
  }
  catch (const std::exception & error)
  {
    ShowFault(error.what());
  }
}

void MainWindow::Open(const std::vector<Path> & paths, std::optional<double> pixelMm)
{
  m_Fault->hide();
  auto first = std::ranges::find_if_not(paths, IsCompanion);
  if (first != paths.begin())
  {
    AddToCurrent({ { paths.begin(), first }, pixelMm });
  }
  while (first != paths.end())
  {
    const auto end = std::find_if_not(first + 1, paths.end(), IsCompanion);
    m_Worker.Start(this, "Opening " + TextOf(*first),
                   [this, path = *first, companions = Companions{ { first + 1, end }, pixelMm }](const Progress &)
                   {
                     return [this, makers = Load(path, companions)]
                     {
                       for (const auto & [title, make] : makers)
                       {
                         AddPage(make(m_Worker), title);
                       }
                     };
                   });
    first = end;
  }
}

void MainWindow::OpenFusion(const Path & transversal, const Path & longitudinal, std::optional<double> pixelMm)
{
  const auto settings = pixelMm ? SettingTexts{ { "pixel-size", fmt::to_string(*pixelMm) } } : SettingTexts();
  AddPage(new FusionPage(m_Worker, transversal, longitudinal, settings), "Fused");
}

void MainWindow::OpenLive(const QString & sources, const Companions & companions)
{
  try
  {
    AddPage(new LivePage(m_Worker, sources, companions), "Live");
  }
  catch (const std::exception & error)
  {
    ShowFault(error.what());
  }
}

bool MainWindow::SavePicture(const QString & path)
{
  QSaveFile file(path);
  QWidget * shown = CurrentPage() ? static_cast<QWidget *>(CurrentPage()) : this;
  const bool saved =
    file.open(QIODevice::WriteOnly) && shown->grab().save(&file, qPrintable(QFileInfo(path).suffix())) && file.commit();
  if (!saved)
  {
    ShowFault(path + " cannot be written. A picture ends in .png or .jpg.");
  }
  return saved;
}

bool MainWindow::MayClose(int tab)
{
  auto * page = static_cast<Page *>(m_Tabs->widget(tab));
  if (page->Unsaved().isEmpty())
  {
    return true;
  }
  m_Tabs->setCurrentIndex(tab);
  const auto answer = QMessageBox::warning(this, "Sonoweave", QString("The %1 are not saved.").arg(page->Unsaved()),
                                           QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel);
  return answer == QMessageBox::Discard || (answer == QMessageBox::Save && page->Save());
}

void MainWindow::closeEvent(QCloseEvent * event)
{
  for (int tab = 0; tab < m_Tabs->count() && event->isAccepted(); ++tab)
  {
    event->setAccepted(MayClose(tab));
  }
}

void MainWindow::dragEnterEvent(QDragEnterEvent * event)
{
  event->setAccepted(event->mimeData()->hasUrls());
}

void MainWindow::dropEvent(QDropEvent * event)
{
  std::vector<Path> paths;
  for (const QUrl & url : event->mimeData()->urls())
  {
    if (url.isLocalFile())
    {
      paths.emplace_back(url.toLocalFile().toStdString());
    }
  }
  std::stable_partition(paths.begin(), paths.end(), std::not_fn(IsCompanion));
  Open(paths);
}
} // namespace sono
