#include "sonoSweepPage.h"
#include "sonoContourFile.h"
#include "sonoCyclesPage.h"
#include "sonoError.h"
#include "sonoReconstruction.h"
#include "sonoReportFigures.h"
#include "sonoSegmentation.h"
#include "sonoStatistics.h"
#include "sonoVolumePage.h"

#include "sonoStagedOutputs.h"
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
  AddPlayer(m_Frame, [=] { return stepS > 0 ? static_cast<int>(std::clamp(1000 * stepS, 10.0, 500.0)) : 100; });
  m_Others = AddCheck("More frames in 3-D", true, [this] { DrawSweep(); });
  m_FlowOnly = AddCheck("Flow only", false, [this] { DrawSweep(); });
  m_Compound = AddButton("Compound", [this] { Compound(); });
  m_Cycles = AddButton("Compare cycles", [this] { openPage(new CyclesPage(worker, m_Document), "Cycles"); });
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
  m_Diameter = AddSlider(
    "Usual size", 10, 300, 66, [](int tenths) { return QString("%1 mm").arg(tenths / 10.0); }, [] {});
  AddButton("Find the artery", [this] { Segment(std::nullopt); });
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
                  Measure(true);
                }
              });
  };
  addEdit("Delete this contour", [this] { return m_Editor.Delete(Chosen()); });
  addEdit("Swap ICA and ECA", [this] { return m_Editor.SwapBranches(); });
  addEdit("Undo", [this] { return m_Editor.Undo(); });
  AddButton("Save contours...", [this] { Save(); });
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
                                     : fmt::format("{} have a pose.", posed.size()),
                       fmt::join(sweep.warnings, "\n")))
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
  worker.Start(this, "Opening",
               [this, all = m_Pending, document = m_Document](const Progress &)
               {
                 return [this, next = document.With(all)]
                 {
                   if (!next.contours || MayReplaceContours())
                   {
                     Take(next);
                   }
                 };
               });
  return true;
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
    m_Scene->SetLines("current rim", { RimOf(Shown().mask.bounds, *frame.imageToWorld) }, QColor(240, 170, 20));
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
  worker.Start(this, "Placing frames",
               [=, this, copy = sweep.Copy(), wanted = m_Others->isChecked()](const Progress & progress)
               {
                 std::map<std::size_t, QImage> images;
                 for (const std::size_t frame :
                      wanted ? SomeOf(copy->PosedFrames(), flow ? 60 : 6) : std::vector<std::size_t>())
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
                     m_Scene->SetOpacity(fmt::format("other {}", frame), flow ? 0.9 : 0.2);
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
  worker.Start(this, "Compounding",
               [this, sweep = Shown().Copy()](const Progress & progress)
               {
                 return [this, volume = Reconstruct({ &sweep, 1 }, {}, progress).volume]
                 { openPage(new VolumePage(worker, { volume }), "Compounded"); };
               });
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
  const auto options = std::make_shared<SegmentationOptions>(SegmentationOptions{ *m_Document.pixelMm });
  options->single = Chosen().artery;
  options->usualRadiusMm = m_Diameter->value() / 20.0;
  if (seed)
  {
    options->seed = { Chosen().frame, *seed };
  }
  worker.Start(this, "Finding the artery",
               [=, this, sweep = m_Document.posed](const Progress & progress)
               {
                 return [this, contours = SegmentArtery(*sweep, *options, progress).contours]
                 {
                   if (MayReplaceContours())
                   {
                     m_Editor.Replace(contours);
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
  m_Measures->setText(m_Editor.contours.empty()                 ? ""
                      : m_Document.posed->PosedFrames().empty() ? "Measures need poses."
                                                                : "Not measured yet.");
  if (m_Editor.contours.empty() || m_Document.posed->PosedFrames().empty())
  {
    worker.Cancel(this, "Measuring");
    DropVessel();
    return;
  }
  worker.Start(
    this, "Measuring",
    [this, sweep = m_Document.posed, contours = m_Editor.contours](const Progress & progress) -> std::function<void()>
    {
      try
      {
        return [this, vessel = std::make_shared<const VesselDisplay>(VesselDisplay::Build(*sweep, contours, progress))]
        {
          m_Measures->setText(vessel->summary);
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
        return [this, text = QString(error.what())]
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
  m_Changed = m_Changed && !saved;
  return saved;
}
} // namespace sono
