#include "sonoSweepPage.h"
#include "sonoContourFile.h"
#include "sonoCyclesPage.h"
#include "sonoFusionPage.h"
#include "sonoMeasureVessel.h"
#include "sonoReportFigures.h"
#include "sonoStatistics.h"
#include "sonoVesselModel.h"
#include "sonoVolumePage.h"

#include "sonoColours.h"
#include "sonoStagedOutputs.h"
#include <QInputDialog>
#include <QMessageBox>

namespace sono
{
SweepPage::SweepPage(Worker & background, const SweepDocument & document)
  : Page(background)
  , m_Document(document)
  , m_Pane(new ImagePane("frame"))
  , m_Scene(new ScenePane)
  , m_Vessel(*m_Scene)
{
  views->addWidget(m_Pane, 0, 0);
  views->addWidget(m_Scene, 0, 1);
  views->addWidget(m_Vessel.profile, 1, 0);
  views->addWidget(m_Vessel.section, 1, 1);
  views->setColumnStretch(0, 1);
  views->setRowStretch(0, 2);
  m_Vessel.profile->hide();
  m_Vessel.section->hide();
  m_Pane->overlay = [this](QPainter & painter, const QTransform & placement)
  { m_Editor.Paint(painter, placement, Chosen()); };
  m_Pane->onTouch = [this](ImagePane::Touch touch, const Vector2 & pixel) { Attempt([&] { Touched(touch, pixel); }); };
  m_Vessel.onPick = [this](const SectionMeasures & section)
  { m_Frame->setValue(static_cast<int>(FrameNearest(Shown(), m_Editor.contours, section.wallCentre))); };
  AddSweepControls();
  AddContourControls();
  Take(document);
}

void SweepPage::AddSweepControls()
{
  const auto & frames = m_Document.stored->frames;
  const double stepS = frames.size() > 1 ? (frames.back().timeS.value_or(0) - frames[0].timeS.value_or(0)) /
                                             static_cast<double>(frames.size() - 1)
                                         : 0;
  m_About = AddText("about");
  m_Frame = AddSlider(
    "Frame", 0, static_cast<int>(frames.size()) - 1, static_cast<int>(frames.size() / 2),
    [](int frame) { return QString::number(frame); },
    [this]
    {
      m_Editor.Abandon();
      DrawFrame();
    });
  // It plays at the sweep's own rate, but at 2 to 100 frames a second.
  constexpr double shortestMs = 10, longestMs = 500, untimedMs = 100;
  const auto intervalMs = static_cast<int>(stepS > 0 ? std::clamp(1000 * stepS, shortestMs, longestMs) : untimedMs);
  AddPlayer(m_Frame, [=] { return intervalMs; });
  m_Others = AddCheck("More frames in 3-D", true, [this] { DrawSweep(); });
  m_FlowOnly = AddCheck("Flow only", false, [this] { DrawSweep(); });
  PairUp();
  AddSettings("Input and gating", InputSettings(), m_Document.settings,
              [this](const SettingTexts & settings) {
                Reopen({ m_Document.stored, settings }, {});
              });
  AddSettings(
    "Volume settings",
    FlagsOf("compound", { "refine", "tracker-accuracy", "unpress", "dejitter", "speckle", "spacing", "axes", "like",
                          "method", "combine", "fill", "reject-below", "bridge", "radius", "smoothing", "phases" }),
    m_VolumeSettings, [this](const SettingTexts & settings) { m_VolumeSettings = settings; });
  m_Compound = AddButton("Compound", [this] { Compound(); });
  PairUp();
  AddButton("Fuse with...", [this] { Fuse(); });
  m_Cycles = AddButton("Compare cycles", [this] { openPage(new CyclesPage(worker, m_Document), "Cycles"); });
  PairUp();
}

void SweepPage::AddContourControls()
{
  AddHeading("Contours");
  const auto explain = [this]
  {
    m_Editor.Abandon();
    m_Pane->update();
    m_Hint->setText(std::array{ "Drag with the right button to measure, and turn the wheel to zoom.",
                                "Click inside the lumen.", "Click points in order, and double-click the last.",
                                "Drag a contour of the chosen boundary." }[m_Tool->currentIndex()]);
  };
  constexpr int leastTenths = 10, mostTenths = 300,
                usualTenths = 66; // of a millimetre; the last is the commands' default
  m_Diameter = AddSlider(
    "Usual size", leastTenths, mostTenths, usualTenths, [](int tenths) { return QString("%1 mm").arg(tenths / 10.0); },
    [] {});
  AddSettings("Vessel settings",
              FlagsBut("vessel", { "output", "contours", "report", "negate-xy", "reslice", "seed", "diameter", "name" },
                       InputSettings()),
              m_VesselSettings,
              [this](const SettingTexts & settings)
              {
                m_VesselSettings = settings;
                Measure(false);
              });
  AddButton("Find the artery", [this] { Segment(std::nullopt); });
  PairUp();
  m_Tool = AddChoice("Tool", { "Look", "Place a seed", "Draw", "Correct" }, explain);
  m_Artery = AddChoice("Vessel", { "CCA", "ICA", "ECA" }, explain);
  m_Boundary = AddChoice("Boundary", { "wall", "lumen", "plaque" }, explain);
  m_Hint = AddText({});
  explain();
  const auto addEdit = [this](const QString & label, const std::function<bool()> & edit)
  {
    AddButton(label,
              [=, this]
              {
                if (edit())
                {
                  m_Finding.clear();
                  Measure(true);
                }
              });
  };
  addEdit("Delete contour", [this] { return m_Editor.Delete(Chosen()); });
  addEdit("Swap ICA and ECA", [this] { return m_Editor.SwapBranches(); });
  PairUp();
  addEdit("Undo", [this] { return m_Editor.Undo(); });
  AddButton("Save contours...", [this] { Save(); });
  PairUp();
  m_Measures = AddText("measures");
}

void SweepPage::Take(const SweepDocument & document)
{
  m_Document = document;
  const Sweep & sweep = *document.posed;
  const auto posed = sweep.PosedFrames();
  m_About->setText(
    TextOf(fmt::format("{} frames of {} x {}. {}\n{}", sweep.frames.size(), sweep.Format().columns, sweep.Format().rows,
                       posed.empty() ? "For 3-D, open or drop a calibration or a pose table."
                                     : fmt::format("{} have a pose and are used.", posed.size()),
                       fmt::join(document.warnings, "\n")))
      .trimmed());
  m_FlowOnly->setEnabled(document.flow.IsNotNull());
  m_Cycles->setEnabled(!document.cycles.empty());
  for (QWidget * widget : std::initializer_list<QWidget *>{ m_Compound, m_Others })
  {
    widget->setEnabled(!posed.empty());
  }
  m_Scene->setVisible(!posed.empty());
  views->setColumnStretch(1, posed.empty() ? 0 : 1);
  DrawSweep();
  if (!posed.empty())
  {
    const Pose & first = *sweep.frames[posed[0]].imageToWorld;
    m_Scene->LookAtAll(NormalOf(first), first.linear().col(1).normalized());
  }
  if (document.contours)
  {
    m_Editor.Replace(*document.contours);
    m_ContoursFile = document.contoursFile;
    m_Finding.clear();
    m_Changed = false;
  }
  Measure(false);
}

bool SweepPage::Adopt(const Companions & companions)
{
  // This job replaces one that is under way, and so takes over its files.
  m_Pending = worker.Awaits(this, "Opening") ? m_Pending : Companions();
  std::ranges::copy(companions.files, std::back_inserter(m_Pending.files));
  m_Pending.pixelMm = companions.pixelMm ? companions.pixelMm : m_Pending.pixelMm;
  Reopen(m_Document, m_Pending);
  return true;
}

void SweepPage::Reopen(const SweepDocument & document, const Companions & companions)
{
  worker.Start(this, "Opening",
               [this, companions, document](const Progress &)
               {
                 return [this, next = document.With(companions)]
                 {
                   if (!next.contours || MayReplaceContours())
                   {
                     Take(next);
                   }
                 };
               });
}

ContourEditor::Choice SweepPage::Chosen() const
{
  return { static_cast<std::size_t>(m_Frame->value()), static_cast<Artery>(m_Artery->currentIndex()),
           static_cast<Boundary>(m_Boundary->currentIndex()), Shown().recording->storedToImage };
}

void SweepPage::DrawFrame()
{
  const Frame & frame = Shown().frames[m_Frame->value()];
  m_Pane->SetImage(ImageOf(Shown(), m_Frame->value()), m_Document.pixelMm,
                   TextOf(fmt::format("Frame {}{}{}", m_Frame->value(), frame.IsUsable() ? "" : ": ", frame.reason)));
  m_Scene->Remove("current");
  if (frame.imageToWorld)
  {
    m_Scene->SetPicture("current", m_Pane->Image(), *frame.imageToWorld, m_FlowOnly->isChecked());
    m_Scene->SetLines("current rim", { RimOf(Shown().mask.bounds, *frame.imageToWorld) }, colours::orange);
  }
}

void SweepPage::DrawSweep()
{
  const Sweep & sweep = Shown();
  std::vector<Vector3> centres, tops;
  for (const std::size_t frame : sweep.PosedFrames())
  {
    centres.emplace_back(*sweep.frames[frame].imageToWorld * sweep.mask.bounds.Centre());
    tops.emplace_back(*sweep.frames[frame].imageToWorld *
                      Vector3(sweep.mask.bounds.Centre().x(), sweep.mask.bounds.row, 0));
  }
  m_Scene->SetLines("path", { tops, centres }, QColor(40, 200, 150));
  m_Scene->Remove("other");
  DrawFrame();
  const bool flow = m_FlowOnly->isChecked();
  // Frames of flow are mostly clear, so many can be shown, and nearly opaque. Grey ones would hide each other.
  const std::size_t shownFrames = flow ? 60 : 6;
  const double opacity = flow ? 0.9 : 0.2;
  worker.Start(this, "Placing frames",
               [=, this, copy = sweep.Copy(), wanted = m_Others->isChecked()](const Progress & progress)
               {
                 std::map<std::size_t, QImage> images;
                 for (const std::size_t frame :
                      wanted ? SomeOf(copy->PosedFrames(), shownFrames) : std::vector<std::size_t>())
                 {
                   images[frame] = ImageOf(*copy, frame);
                   progress(static_cast<double>(frame) / static_cast<double>(copy->frames.size()));
                 }
                 return [=, this]
                 {
                   for (const auto & [frame, image] : images)
                   {
                     const Pose & pose = *copy->frames[frame].imageToWorld;
                     m_Scene->SetPicture(fmt::format("other {}", frame), image, pose, true);
                     m_Scene->SetOpacity(fmt::format("other {}", frame), opacity);
                     if (!flow)
                     {
                       m_Scene->SetLines(fmt::format("other rim {}", frame), { RimOf(copy->mask.bounds, pose) },
                                         QColor(90, 100, 115));
                     }
                   }
                 };
               });
}

void SweepPage::Compound()
{
  auto request = m_Document.Ask("compound", m_VolumeSettings);
  if (m_FlowOnly->isChecked())
  {
    request.settings["doppler"] = "flow";
  }
  worker.Start(this, "Compounding",
               [this, request](const Progress & progress)
               {
                 return [this, outcome = request.Carry("-o volume.nrrd", progress)]
                 {
                   auto * page = new VolumePage(worker, std::any_cast<const CompoundResult &>(outcome.result).phases);
                   page->ShowOutcome(outcome);
                   openPage(page, "Compounded");
                 };
               });
}

void SweepPage::Fuse()
{
  QStringList others;
  for (Page * page : allPages())
  {
    if (const auto * other = dynamic_cast<SweepPage *>(page); other && other != this)
    {
      others.append(TextOf(other->m_Document.stored->name));
    }
  }
  if (others.isEmpty())
  {
    throw Error("This sweep is taken as the transversal one. Open the longitudinal one too.");
  }
  bool chosen = true;
  const QString longitudinal =
    others.size() == 1 ? others[0]
                       : QInputDialog::getItem(this, "Fuse", "The longitudinal sweep", others, 0, false, &chosen);
  if (chosen)
  {
    openPage(new FusionPage(worker, m_Document.stored->name, longitudinal.toStdString(), m_Document.settings), "Fused");
  }
}

void SweepPage::Touched(ImagePane::Touch touch, const Vector2 & pixel)
{
  const int tool = m_Tool->currentIndex();
  if (tool == Seed && touch == ImagePane::Release)
  {
    Segment((Chosen().storedToImage.inverse() * Vector3(pixel.x(), pixel.y(), 0)).head<2>());
  }
  if ((tool == Draw && m_Editor.Draw(touch, pixel, Chosen())) ||
      (tool == Correct && m_Editor.Correct(touch, pixel, Chosen())))
  {
    m_Finding.clear();
    Measure(true);
  }
}

bool SweepPage::MayReplaceContours()
{
  return !m_Changed ||
         QMessageBox::question(this, "Sonoweave", "Replace the contours that are not saved?") == QMessageBox::Yes;
}

void SweepPage::Segment(const std::optional<Vector2> & seed)
{
  if (!m_Document.pixelMm)
  {
    throw Error("The pixel size is not known. Open a calibration, or set it in the File menu.");
  }
  auto request = m_Document.Ask("segment", m_VesselSettings);
  request.settings["name"] = ArteryNames().WordFor(Chosen().artery);
  request.settings["diameter"] = fmt::to_string(m_Diameter->value() / 10.0);
  if (seed)
  {
    request.settings["seed"] = fmt::format("{},{:.1f},{:.1f}", Chosen().frame, seed->x(), seed->y());
  }
  worker.Start(this, "Finding the artery",
               [this, request](const Progress & progress)
               {
                 return [this, outcome = request.Carry("-o contours.csv", progress)]
                 {
                   if (MayReplaceContours())
                   {
                     m_Editor.Replace(std::any_cast<const ContourResult &>(outcome.result).contours);
                     ShowOutcome(outcome);
                     m_Finding = outcome.command;
                     m_Tool->setCurrentIndex(Correct);
                     Measure(true);
                   }
                 };
               });
}

void SweepPage::DropVessel()
{
  m_Vessel.Clear();
  views->setRowStretch(1, 0);
}

void SweepPage::Measure(bool changed)
{
  m_Changed = m_Changed || changed;
  m_Pane->update();
  const bool hasPoses = !m_Document.posed->PosedFrames().empty();
  const char * state = hasPoses ? "Not measured yet." : "Measures need poses.";
  m_Measures->setText(m_Editor.contours.empty() ? "" : state);
  if (m_Editor.contours.empty() || !hasPoses)
  {
    worker.Cancel(this, "Measuring");
    DropVessel();
    return;
  }
  auto request = m_Document.Ask("vessel", m_VesselSettings);
  request.settings.erase("ica");
  request.settings.erase("catheter");
  // As they would be saved, so that the command gives the same.
  const auto contours = ParseContourTable("The contours", FormatContourTable(m_Editor.contours));
  request.things = { { "contours", { { m_Changed ? "contours.csv" : m_ContoursFile.string(), contours } } } };
  worker.Start(this, "Measuring",
               [this, request](const Progress & progress) -> std::function<void()>
               {
                 try
                 {
                   return [this, outcome = request.Carry("-o vessel", progress)]
                   {
                     const auto vessel =
                       std::make_shared<const VesselFolder>(std::any_cast<const VesselResult &>(outcome.result));
                     m_Measures->setText(SummaryOf(*vessel));
                     ShowCommand(m_Finding.empty() ? outcome.command : m_Finding + "\n" + outcome.command);
                     m_Vessel.Show(vessel);
                     if (m_Vessel.profile->isHidden())
                     {
                       m_Others->setChecked(false);
                       views->setRowStretch(1, 1);
                       m_Vessel.profile->show();
                       m_Vessel.section->show();
                     }
                   };
                 }
                 catch (const Error & error)
                 {
                   // Too few contours are the usual state while tracing, so this is no alarm.
                   return [this, text = TextOf(InViewersWords(error.what()))]
                   {
                     m_Measures->setText(text);
                     DropVessel();
                   };
                 }
               });
}

bool SweepPage::Save()
{
  const auto path = AskWhereToSave("Save the contours", "contours.csv", "Tables (*.csv)");
  const bool saved =
    path &&
    Attempt([&]
            { WriteWhole(*path, true, [&](const Path & hidden) { WriteContourTable(m_Editor.contours, hidden); }); });
  if (saved)
  {
    m_Changed = false;
    m_ContoursFile = *path;
    m_Finding.clear();
    Measure(false); // so that the command names the file
  }
  return saved;
}
} // namespace sono
