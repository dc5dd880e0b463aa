#include "sonoFusionPage.h"
#include "sonoColours.h"
#include "sonoReportFigures.h"
#include "sonoStatistics.h"
#include "sonoVolumePage.h"

namespace sono
{
namespace
{
constexpr std::array<const char *, 2> sweepKinds{ "Transversal", "Longitudinal" };
const std::array<QColor, 2> sweepColours{ colours::blue, colours::orange };
constexpr std::size_t mostFramesDrawn = 24; // of each sweep; more lines would hide the image

struct CrossingPoint
{
  Vector2 own; // in each frame's pixels
  Vector2 other;
};

/** In each row of one frame, the pixel that the other frame shows too. None if either has no pose. */
std::vector<CrossingPoint> CrossingOf(const Sweep & sweep, std::size_t frame, const Sweep & other,
                                      std::size_t otherFrame)
{
  std::vector<CrossingPoint> points;
  const Frame &own = sweep.frames[frame], &crossing = other.frames[otherFrame];
  if (!own.IsUsable() || !own.imageToWorld || !crossing.IsUsable() || !crossing.imageToWorld)
  {
    return points;
  }
  const Pose ownToOther = WithNormalColumn(*crossing.imageToWorld).inverse() * *own.imageToWorld;
  constexpr double mostPixels = 1e6; // beyond any frame, and within an int
  const auto isIn = [](const Sweep & of, const Vector3 & pixel)
  { return pixel.cwiseAbs().maxCoeff() < mostPixels && of.mask.Contains(qRound(pixel.x()), qRound(pixel.y())); };
  for (int row = 0; row < sweep.Format().rows; ++row)
  {
    // The other frame's plane is where its z is 0.
    const double zAtFirstColumn = (ownToOther * Vector3(0, row, 0)).z();
    const double zPerColumn = ownToOther.linear()(2, 0);
    const Vector3 pixel(-zAtFirstColumn / zPerColumn, row, 0);
    if (pixel.allFinite() && isIn(sweep, pixel) && isIn(other, ownToOther * pixel))
    {
      points.push_back({ pixel.head<2>(), (ownToOther * pixel).head<2>() });
    }
  }
  return points;
}

Plot ProfilesAlong(const std::vector<CrossingPoint> & crossing, const std::array<Plane, 2> & greys, double rowMm)
{
  Plot plot{ crossing.empty() ? "These two frames do not cross" : "Grey along the line that both frames show",
             "depth, mm",
             "",
             { { sweepKinds[0] }, { sweepKinds[1] } } };
  for (const auto & [own, other] : crossing)
  {
    const auto greyAt = [](const Plane & grey, const Vector2 & pixel)
    { return Sample(grey, static_cast<float>(pixel.x()), static_cast<float>(pixel.y())); };
    plot.series[0].points.emplace_back(rowMm * own.y(), greyAt(greys[0], own));
    plot.series[1].points.emplace_back(rowMm * own.y(), greyAt(greys[1], other));
  }
  return plot;
}
} // namespace

FusionPage::FusionPage(Worker & background, const Path & transversal, const Path & longitudinal, SettingTexts settings)
  : Page(background)
  , m_Request{ "fuse", {}, std::move(settings) }
  , m_Profiles(new PlotPane("profiles"))
  , m_Scene(new ScenePane)
{
  m_Request.settings["transversal"] = transversal;
  m_Request.settings["longitudinal"] = longitudinal;
  for (const int which : { 0, 1 })
  {
    m_Panes[which] = new ImagePane(QString(sweepKinds[which]).toLower() + " frame");
    m_Panes[which]->overlay = [=, this](QPainter & painter, const QTransform & placement)
    { PaintCrossings(which, painter, placement); };
    views->addWidget(m_Panes[which], 0, which);
    views->setRowStretch(which, 1);
    views->setColumnStretch(which, 1);
    m_Frames[which] = AddSlider(
      sweepKinds[which], 0, 0, 0, [](int frame) { return QString::number(frame); }, [this] { Draw(); });
  }
  views->addWidget(m_Profiles, 1, 0);
  views->addWidget(m_Scene, 1, 1);
  AddText({},
          "Lines show where the other sweep's frames cross. In a good fit, the two grey profiles follow each other.");
  AddSettings("Fusion settings", FlagsBut("fuse", { "output", "poses-out", "type", "no-compress", "report" }),
              m_Request.settings,
              [this](const SettingTexts & edited)
              {
                m_Request.settings = edited;
                Start();
              });
  m_ShowVolume = AddButton("Show the volume",
                           [this]
                           {
                             auto * page =
                               new VolumePage(worker, { std::any_cast<const FuseResult &>(m_Outcome->result).volume });
                             page->ShowOutcome(*m_Outcome);
                             openPage(page, "Fused volume");
                           });
  m_ShowVolume->setEnabled(false);
  Start();
}

void FusionPage::Start()
{
  worker.Start(this, "Fusing",
               [this, request = m_Request](const Progress & progress)
               { return [this, outcome = request.Carry("-o volume.nrrd", progress)] { Take(outcome); }; });
}

void FusionPage::Take(const Outcome & outcome)
{
  m_Outcome = outcome;
  ShowOutcome(outcome);
  m_ShowVolume->setEnabled(true);
  const auto placed = std::any_cast<const FuseResult &>(outcome.result).placed;
  m_Placed = {}; // nothing is drawn while the sliders change
  for (const int which : { 0, 1 })
  {
    const Sweep & sweep = *placed[which];
    const auto posed = sweep.PosedFrames();
    m_Frames[which]->setMaximum(static_cast<int>(sweep.frames.size()) - 1);
    m_Frames[which]->setValue(static_cast<int>(posed[posed.size() / 2]));
    std::vector<std::vector<Vector3>> rims;
    for (const std::size_t frame : SomeOf(posed, mostFramesDrawn))
    {
      rims.push_back(RimOf(sweep.mask.bounds, *sweep.frames[frame].imageToWorld));
    }
    m_Scene->SetLines(fmt::format("rims {}", which), rims, sweepColours[which].darker(220));
  }
  m_Placed = placed;
  Draw();
  m_Scene->LookAtAll();
}

void FusionPage::Draw()
{
  if (!m_Placed[0])
  {
    return;
  }
  m_Scene->Remove("frame");
  for (const int which : { 0, 1 })
  {
    const Sweep & sweep = *m_Placed[which];
    const Frame & frame = sweep.frames[FrameOf(which)];
    m_Panes[which]->SetImage(ImageOf(sweep, FrameOf(which)), sweep.PosedPixelSizeMm(),
                             TextOf(fmt::format("{} frame {}{}{}", sweepKinds[which], FrameOf(which),
                                                frame.IsUsable() ? "" : ": ", frame.reason)));
    if (frame.IsUsable() && frame.imageToWorld)
    {
      m_Scene->SetPicture(fmt::format("frame {}", which), m_Panes[which]->Image(), *frame.imageToWorld);
      m_Scene->SetLines(fmt::format("frame rim {}", which), { RimOf(sweep.mask.bounds, *frame.imageToWorld) },
                        sweepColours[which]);
    }
  }
  m_Profiles->SetPlot(
    ProfilesAlong(CrossingOf(*m_Placed[0], FrameOf(0), *m_Placed[1], FrameOf(1)),
                  { m_Placed[0]->pixels->ReadGrey(FrameOf(0)), m_Placed[1]->pixels->ReadGrey(FrameOf(1)) },
                  m_Placed[0]->PosedPixelSizeMm().y()));
}

void FusionPage::PaintCrossings(int which, QPainter & painter, const QTransform & placement) const
{
  if (!m_Placed[0])
  {
    return;
  }
  const Sweep & other = *m_Placed[1 - which];
  auto frames = SomeOf(other.PosedFrames(), mostFramesDrawn);
  frames.push_back(FrameOf(1 - which));
  for (const std::size_t frame : frames)
  {
    if (const auto crossing = CrossingOf(*m_Placed[which], FrameOf(which), other, frame); !crossing.empty())
    {
      const bool isShown = frame == FrameOf(1 - which);
      painter.setOpacity(isShown ? 1 : 0.3);
      painter.setPen(QPen(sweepColours[1 - which], isShown ? 2 : 1));
      painter.drawLine(placement.map(QLineF(PointOf(crossing.front().own), PointOf(crossing.back().own))));
    }
  }
  painter.setOpacity(1);
}
} // namespace sono
