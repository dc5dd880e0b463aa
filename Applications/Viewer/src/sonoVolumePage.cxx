#include "sonoVolumePage.h"
#include "sonoError.h"
#include "sonoMeshFile.h"
#include "sonoReportFigures.h"
#include "sonoStagedOutputs.h"
#include "sonoVolumeSurface.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
const std::array<QColor, 3> axisColours{ QColor(240, 110, 90), QColor(90, 210, 140), QColor(90, 170, 250) };

constexpr const char * surfaceJob = "Building the surface";

QString Percent(int value)
{
  return QString("%1 %").arg(value);
}
} // namespace

VolumePage::VolumePage(Worker & background, std::vector<Volume::Pointer> phases)
  : Page(background)
  , m_Phases(std::move(phases))
  , m_Grid(Grid::Of(*m_Phases[0]))
  , m_Range(DisplayRangeOf(VoxelsOf(*m_Phases[0])))
  , m_Scene(new ScenePane)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    ImagePane * pane = m_Panes[axis] = new ImagePane(QString("slice %1").arg("xyz"[axis]));
    const auto axes = SliceAxesOf(axis);
    pane->onTouch = [=, this](ImagePane::Touch, const Vector2 & pixel)
    {
      m_Slices[axes.first]->setValue(qRound(pixel.x()));
      m_Slices[axes.second]->setValue(qRound(pixel.y()));
    };
    pane->overlay = [=, this](QPainter & painter, const QTransform & placement)
    {
      const double column = m_Slices[axes.first]->value(), row = m_Slices[axes.second]->value();
      painter.setOpacity(0.6);
      painter.setPen(axisColours[axes.first]);
      painter.drawLine(placement.map(QLineF(column, 0, column, pane->Image().height() - 1)));
      painter.setPen(axisColours[axes.second]);
      painter.drawLine(placement.map(QLineF(0, row, pane->Image().width() - 1, row)));
      painter.setOpacity(1);
    };
  }
  views->addWidget(m_Panes[2], 0, 0);
  views->addWidget(m_Panes[0], 0, 1);
  views->addWidget(m_Panes[1], 1, 0);
  views->addWidget(m_Scene, 1, 1);
  for (const int line : { 0, 1 })
  {
    views->setRowStretch(line, 1);
    views->setColumnStretch(line, 1);
  }
  AddSliceControls();
  AddSceneControls();
  DrawSlices();
  m_Scene->LookAtAll(m_Grid.axes.col(2), m_Grid.axes.col(1));
}

void VolumePage::AddSliceControls()
{
  const auto draw = [this] { DrawSlices(); };
  const auto drawAll = [this]
  {
    DrawSlices();
    BuildScene();
  };
  AddText("size",
          TextOf(fmt::format(
            "{} voxels of {:.3g} mm", fmt::join(m_Grid.size, " x "),
            fmt::join(m_Grid.spacingMm.head(m_Grid.spacingMm.isConstant(m_Grid.spacingMm.x()) ? 1 : 3), " x "))));
  m_Readout = AddText("readout");
  if (const int phases = static_cast<int>(m_Phases.size()); phases > 1)
  {
    m_Phase = AddSlider(
      "Phase", 0, phases - 1, 0, [=](int phase) { return Percent(100 * phase / phases); }, drawAll);
    AddPlayer(
      m_Phase, [=] { return 1000 / phases; }, surfaceJob);
  }
  AddHeading("Slices");
  for (int axis = 0; axis < 3; ++axis)
  {
    m_Slices[axis] = AddSlider(
      QString("Slice %1").arg("xyz"[axis]), 0, m_Grid.size[axis] - 1, m_Grid.size[axis] / 2,
      [](int index) { return QString::number(index); }, draw);
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    m_Turns[axis] = AddSlider(
      QString("Turn %1").arg("xyz"[axis]), -90, 90, 0,
      [](int degrees) { return QString::number(degrees) + QChar(0xB0); }, draw);
  }
  const auto shade = [this]
  {
    DrawSlices();
    RenderVolume();
  };
  m_Window = AddSlider(
    "Window", 1, 2000, 1000, [this](int value) { return QString::number(GreyAt(value) - GreyAt(0), 'g', 3); }, shade);
  m_Level = AddSlider(
    "Level", 0, 1000, 500, [this](int value) { return QString::number(GreyAt(value), 'g', 3); }, shade);
}

void VolumePage::AddSceneControls()
{
  const auto build = [this] { BuildScene(); };
  AddHeading("3-D");
  m_ShowSlices = AddCheck("Slices", true, [this] { DrawSlices(); });
  m_Render = AddCheck("Volume rendering", false, build);
  m_ShowSurface = AddCheck("Isosurface", false, build);
  const auto reshape = [this] { m_ShowSurface->isChecked() ? BuildScene() : m_ShowSurface->setChecked(true); };
  m_Value = AddSlider(
    "Value", 1, 1000, 500, [this](int value) { return QString::number(GreyAt(value), 'g', 3); }, reshape);
  m_Opacity =
    AddSlider("Opacity", 5, 100, 100, Percent, [this] { m_Scene->SetOpacity("surface", m_Opacity->value() / 100.0); });
  m_Kept = AddSlider("Triangles", 2, 100, 100, Percent, reshape);
  m_Clip = AddCheck(
    "Clip box", false,
    [this]
    {
      const Box whole = Box(Vector3::Zero(), (m_Grid.size - 1).cast<double>()).transformed(m_Grid.IndexToWorld());
      m_Scene->SetClipBox(m_Clip->isChecked()
                            ? std::optional(Box(whole.min() + whole.sizes() / 8, whole.max() - whole.sizes() / 8))
                            : std::nullopt);
    });
  AddButton("Export the surface...",
            [this]
            {
              if (worker.Awaits(this, surfaceJob))
              {
                throw Error("The surface is still being built.");
              }
              if (!m_Surface)
              {
                throw Error("There is no surface yet. Tick Isosurface first.");
              }
              if (const auto path = AskWhereToSave("Export the surface", "surface.stl", "Surfaces (*.stl *.ply *.vtp)"))
              {
                RequireMeshFormat(*path);
                WriteWhole(*path, true, [&](const Path & hidden) { WriteMesh(*m_Surface, hidden); });
              }
            });
  AddText({}, "Click a slice to move the others. Drag with the right button to measure, and turn the wheel to zoom.");
}

std::pair<float, float> VolumePage::Window() const
{
  const float half = (GreyAt(m_Window->value()) - GreyAt(0)) / 2;
  return { GreyAt(m_Level->value()) - half, GreyAt(m_Level->value()) + half };
}

Pose VolumePage::IndexToWorld() const
{
  const Vector3 turn(Radians(m_Turns[0]->value()), Radians(m_Turns[1]->value()), Radians(m_Turns[2]->value()));
  return Rigid(m_Grid.axes * turn, m_Grid.Centre()) * Eigen::Translation3d(-m_Grid.Centre()) * m_Grid.IndexToWorld();
}

void VolumePage::DrawSlices()
{
  const VolumeSampler sampler(Shown());
  const Vector3 cursor(m_Slices[0]->value(), m_Slices[1]->value(), m_Slices[2]->value());
  m_Scene->Remove("slice");
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto [across, down] = SliceAxesOf(axis);
    Pose toIndex = Pose::Identity();
    toIndex.affine() << Vector3::Unit(across), Vector3::Unit(down), Vector3::Unit(axis),
      cursor[axis] * Vector3::Unit(axis);
    const Pose toWorld = IndexToWorld() * toIndex;
    Plane plane(m_Grid.size[across], m_Grid.size[down]);
    for (int row = 0; row < plane.rows; ++row)
    {
      for (int column = 0; column < plane.columns; ++column)
      {
        plane(column, row) = sampler.At(toWorld * Vector3(column, row, 0));
      }
    }
    m_Panes[axis]->SetImage(ImageOf(InGrey(plane, Window())), PixelSizeMm(toWorld),
                            QString("Slice %1").arg("xyz"[axis]));
    if (m_ShowSlices->isChecked())
    {
      m_Scene->SetPicture(fmt::format("slice {}", axis), m_Panes[axis]->Image(), toWorld);
      m_Scene->SetLines(fmt::format("slice rim {}", axis), { RimOf({ 0, 0, plane.columns, plane.rows }, toWorld) },
                        axisColours[axis]);
    }
  }
  const Vector3 point = IndexToWorld() * cursor;
  m_Readout->setText(TextOf(fmt::format("At {:.1f} mm: {:.4g}", fmt::join(point, ", "), sampler.At(point))));
}

void VolumePage::RenderVolume()
{
  m_Render->isChecked() ? m_Scene->SetVolume("volume", Shown(), Window()) : m_Scene->Remove("volume");
}

void VolumePage::BuildScene()
{
  const bool surface = m_ShowSurface->isChecked(), render = m_Render->isChecked();
  RenderVolume();
  // Slices would hide most of the first surface or rendering.
  if ((surface && !m_Scene->Has("surface")) || (render && sender() == m_Render))
  {
    m_ShowSlices->setChecked(false);
  }
  worker.Start(
    this, surfaceJob,
    [=, this, volume = Volume::ConstPointer(&Shown()), level = GreyAt(m_Value->value()),
     kept = m_Kept->value()](const Progress & progress)
    {
      Mesh whole = surface ? SurfaceAbove(*volume, level, 1.5 * Grid::Of(*volume).spacingMm.minCoeff()) : Mesh();
      progress(0.5);
      const auto mesh =
        surface ? std::make_shared<const Mesh>(Decimate(whole, whole.triangles.size() * kept / 100)) : nullptr;
      return [=, this]
      {
        (m_Surface = mesh)
          ? m_Scene->SetSurface("surface", *mesh, QColor(235, 205, 165, m_Opacity->value() * 255 / 100))
          : m_Scene->Remove("surface");
      };
    });
}
} // namespace sono
