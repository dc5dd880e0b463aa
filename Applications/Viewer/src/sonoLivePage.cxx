#include "sonoLivePage.h"
#include "sonoColours.h"
#include "sonoCyclesPage.h"
#include "sonoLiveFlags.h"
#include "sonoReportFigures.h"
#include "sonoStagedOutputs.h"
#include "sonoVersion.h"

#include <QMessageBox>
#include <QTimer>

namespace sono
{
namespace
{
constexpr int liveRefreshMs = 40;                        // as often as the session publishes a view
constexpr int refreshesPerVolume = 1000 / liveRefreshMs; // once a second, since a snapshot copies the volume

std::string TitleOfEcg(const LiveSession::View & view)
{
  if (view.ecg.Empty())
  {
    return "No ECG";
  }
  const auto rate = BeatsPerMinute(view.peaksS);
  return rate ? fmt::format("ECG, {:.0f} beats a minute", *rate) : "ECG, no beats yet";
}

/** How far a capture has come, and whether the probe is held still enough. */
void ShowStillness(const LiveSession::View & view, QProgressBar & bar)
{
  QColor colour = Qt::gray;
  QString text = view.captureShare > 0 ? "not tracked" : "";
  if (view.movedMm)
  {
    const QColor red(220, 60, 50), green(40, 170, 90);
    colour = *view.movedMm > HoldCapture::toleranceMm ? red : green;
    text = QString("moved %1 mm").arg(*view.movedMm, 0, 'f', 1);
  }
  QPalette palette = bar.palette();
  palette.setColor(QPalette::Highlight, colour);
  bar.setPalette(palette);
  bar.setValue(static_cast<int>(100 * view.captureShare));
  bar.setFormat(text);
}
} // namespace

LivePage::LivePage(Worker & background, const QString & sources, const Companions & companions)
  : Page(background)
  , m_Pane(new ImagePane("live image"))
  , m_Ecg(new PlotPane("ecg"))
  , m_Scene(new ScenePane)
  , m_Sources(new QLineEdit(sources.isEmpty() ? "localhost:18944" : sources))
  , m_Latency(new QDoubleSpinBox)
  , m_Bar(new QProgressBar)
{
  views->addWidget(m_Pane, 0, 0);
  views->addWidget(m_Ecg, 1, 0);
  views->addWidget(m_Scene, 0, 1, 2, 1);
  views->setRowStretch(0, 3);
  views->setRowStretch(1, 1);
  views->setColumnStretch(0, 1);
  views->setColumnStretch(1, 1);
  m_Sources->setToolTip("HOST:PORT, or several between spaces");
  m_Latency->setRange(-2000, 2000);
  m_Bar->setObjectName("stillness");
  controls->addRow("Sources", m_Sources);
  controls->addRow("Latency, ms", m_Latency);
  m_EditSettings = AddSettings("Live settings",
                               FlagsBut("record", { "source", "until-closed", "latency", "output", "duration", "hold",
                                                    "no-compress", "volume", "serve", "listen" }),
                               m_Settings, [this](const SettingTexts & settings) { m_Settings = settings; });
  m_Connect = AddButton("Connect", [this] { Connect(); });
  m_Record = AddButton("Record...", [this] { Record(); });
  AddHeading("Step and hold");
  m_Capture = AddButton("Capture", [this] { m_Session->Capture(); });
  controls->addRow(m_Bar);
  m_NeedCaptures = {
    AddButton("Delete last", [this] { m_Session->DeleteCaptures(false); }),
    AddButton("Delete all",
              [this]
              {
                if (Unsaved().isEmpty() ||
                    QMessageBox::question(this, "Sonoweave", "Delete all captures? They are not saved.") ==
                      QMessageBox::Yes)
                {
                  m_Session->DeleteCaptures(true);
                }
              }),
    AddButton("Compare cycles",
              [this] {
                openPage(new CyclesPage(worker, SweepDocument{ m_Session->Captures(), m_Settings }.With({})), "Cycles");
              }),
    AddButton("Save captures...", [this] { Save(); })
  };
  m_Status = AddText("status");
  LivePage::Adopt(companions);
  if (!sources.isEmpty())
  {
    Connect();
  }
  auto * timer = new QTimer(this);
  timer->callOnTimeout(this, [this] { Attempt([this] { Refresh(); }); });
  timer->start(liveRefreshMs);
  Refresh();
}

bool LivePage::Adopt(const Companions & companions)
{
  if (m_Session)
  {
    throw Error("Disconnect before you change the calibration.");
  }
  for (const Path & path : companions.files)
  {
    ReadPlusConfiguration(path); // so that a wrong file shows at once
    m_Settings["config"] = path;
  }
  if (companions.pixelMm)
  {
    m_Settings["pixel-size"] = fmt::to_string(*companions.pixelMm);
  }
  return true;
}

void LivePage::Connect()
{
  if (m_Session)
  {
    if (Unsaved().isEmpty() ||
        QMessageBox::question(this, "Sonoweave", "Disconnect, and lose the captures that are not saved?") ==
          QMessageBox::Yes)
    {
      m_Session.reset();
      m_SavedChanges = 0;
    }
    return;
  }
  Request request{ "record", {}, m_Settings };
  request.settings["source"] = m_Sources->text().toStdString();
  request.settings["latency"] = fmt::to_string(m_Latency->value());
  const Arguments arguments = request.AsArguments();
  m_Session =
    std::make_shared<LiveSession>(SourcesOf(arguments), ReadSynchronisingFlags(arguments), ReadLiveFlags(arguments));
  ShowCommand(request.AsCommandLine("-o study.h5 --volume live.nrrd"));
}

void LivePage::Record()
{
  if (m_Session->Look().framesRecorded)
  {
    m_Session->StopRecording();
  }
  else if (const auto path = AskWhereToSave("Record to", "study.h5", "Studies (*.h5)"))
  {
    m_Session->StartRecording(*path, { version, "sonoweave-view" });
  }
}

QString LivePage::Unsaved() const
{
  return m_Session && m_Session->Look().captures > 0 && m_Session->Look().captureChanges != m_SavedChanges ? "captures"
                                                                                                           : "";
}

bool LivePage::Save()
{
  const auto path = AskWhereToSave("Save the captures", "captures.h5", "Studies (*.h5)");
  return path && Attempt(
                   [&]
                   {
                     const std::size_t changes = m_Session->Look().captureChanges;
                     WriteWhole(*path, true,
                                [&](const Path & hidden)
                                {
                                  WriteStudy(std::vector{ std::pair(std::string("captures"), m_Session->Captures()) },
                                             hidden, { version, "sonoweave-view" });
                                });
                     m_SavedChanges = changes;
                   });
}

void LivePage::ShowEcg(const LiveSession::View & view)
{
  Plot plot{ TitleOfEcg(view), "s", "", { {}, { "", {}, true } } };
  const auto & timesS = view.ecg.timesS;
  const auto pointAt = [&](std::size_t i) { return Vector2(timesS[i] - timesS.back(), view.ecg.leads[0].values[i]); };
  for (std::size_t i = 0; !view.ecg.Empty() && i < timesS.size(); ++i)
  {
    plot.series[0].points.push_back(pointAt(i));
  }
  for (const double peakS : view.peaksS)
  {
    if (const std::size_t at = std::ranges::lower_bound(timesS, peakS) - timesS.begin(); at > 0 && at < timesS.size())
    {
      plot.series[1].points.push_back(pointAt(at));
    }
  }
  m_Ecg->SetPlot(plot);
}

void LivePage::ShowInSpace(const Sweep & frame)
{
  const Pose & pose = *frame.frames[0].imageToWorld;
  const bool first = !m_Scene->Has("image");
  // The probe is drawn as a box above the image, twice as high as it is thick.
  constexpr double halfThicknessMm = 4;
  const double deep = halfThicknessMm / PixelSizeMm(pose).mean();
  const int height = static_cast<int>(4 * deep);
  std::vector<std::vector<Vector3>> probe;
  for (const double side : { -deep, deep })
  {
    probe.push_back(RimOf({ 0, -height, frame.Format().columns, height }, pose * Eigen::Translation3d(0, 0, side)));
  }
  for (int corner = 0; corner < 4; ++corner)
  {
    probe.push_back({ probe[0][corner], probe[1][corner] });
  }
  m_Scene->SetLines("probe", probe, colours::orange);
  m_Scene->SetPicture("image", m_Pane->Image(), pose);
  if (first)
  {
    m_Scene->LookAtAll(NormalOf(pose), pose.linear().col(1).normalized());
  }
}

void LivePage::Refresh()
{
  const auto view = m_Session ? m_Session->Look() : LiveSession::View{};
  m_Connect->setText(m_Session ? "Disconnect" : "Connect");
  m_Record->setText(view.framesRecorded ? QString("Stop recording (%1 frames)").arg(*view.framesRecorded)
                                        : "Record...");
  m_Record->setEnabled(m_Session != nullptr);
  m_Capture->setEnabled(view.frame.IsNotNull() && !view.capturing);
  std::ranges::for_each(m_NeedCaptures, [&](QPushButton * button) { button->setEnabled(view.captures > 0); });
  for (QWidget * setting : std::initializer_list<QWidget *>{ m_Sources, m_Latency, m_EditSettings })
  {
    setting->setEnabled(!m_Session);
  }
  ShowStillness(view, *m_Bar);
  auto status = fmt::format("Captures: {}\nFrames: {}, of which {} without a pose\n", view.captures,
                            view.counts.framesReceived, view.counts.framesWithoutPose);
  for (const auto & [reason, count] : view.counts.framesDropped)
  {
    status += fmt::format("Dropped because {}: {}\n", reason, count);
  }
  std::ranges::for_each(view.notices,
                        [&](const NoticeEvent & notice) { status += "\n" + InViewersWords(notice.text); });
  m_Status->setText(TextOf(status));
  ShowEcg(view);
  if (view.frame && view.frame != m_ShownFrame)
  {
    m_ShownFrame = view.frame;
    const Sweep & frame = *m_ShownFrame;
    const bool posed = !frame.PosedFrames().empty();
    m_Pane->SetImage(ImageOf(frame, 0), posed ? frame.PosedPixelSizeMm() : frame.recording->pixelSizeMm,
                     posed ? "Live" : "Live, without a pose");
    if (posed)
    {
      ShowInSpace(frame);
    }
  }
  if (!m_Session)
  {
    return;
  }
  ++m_Ticks;
  if (m_Ticks % refreshesPerVolume == 0 && !worker.IsBusy())
  {
    worker.Start(this, "",
                 [this, session = m_Session](const Progress &)
                 {
                   return [this, volume = session->GrownVolume()]
                   {
                     if (volume && Grid::Of(*volume).size.minCoeff() > 1)
                     {
                       m_Scene->SetVolume("volume", *volume, DisplayRangeOf(VoxelsOf(*volume)));
                     }
                     else
                     {
                       m_Scene->Remove("volume");
                     }
                   };
                 });
  }
}
} // namespace sono
