#include "sonoScenePane.h"
#include "sonoReportFigures.h"

#include <QTimer>
#include <vtkActor.h>
#include <vtkBoxWidget.h>
#include <vtkCamera.h>
#include <vtkCellArray.h>
#include <vtkColorTransferFunction.h>
#include <vtkFloatArray.h>
#include <vtkGenericOpenGLRenderWindow.h>
#include <vtkImageData.h>
#include <vtkMatrix4x4.h>
#include <vtkPiecewiseFunction.h>
#include <vtkPlaneSource.h>
#include <vtkPlanes.h>
#include <vtkPointData.h>
#include <vtkPolyDataMapper.h>
#include <vtkProperty.h>
#include <vtkRenderer.h>
#include <vtkScalarBarActor.h>
#include <vtkSmartVolumeMapper.h>
#include <vtkTextProperty.h>
#include <vtkTexture.h>
#include <vtkVolume.h>
#include <vtkVolumeProperty.h>

namespace sono
{
namespace
{
vtkSmartPointer<vtkPolyData> PolyDataOver(const std::vector<Vector3> & places)
{
  vtkNew<vtkPoints> points;
  std::ranges::for_each(places, [&](const Vector3 & place) { points->InsertNextPoint(place.data()); });
  auto data = vtkSmartPointer<vtkPolyData>::New();
  data->SetPoints(points);
  return data;
}

vtkSmartPointer<vtkActor> ActorOf(vtkPolyData * data, const QColor & colour)
{
  vtkNew<vtkPolyDataMapper> mapper;
  mapper->SetInputData(data);
  auto actor = vtkSmartPointer<vtkActor>::New();
  actor->SetMapper(mapper);
  actor->GetProperty()->SetColor(colour.redF(), colour.greenF(), colour.blueF());
  actor->GetProperty()->SetOpacity(colour.alphaF());
  return actor;
}

void Place(vtkProp3D & prop, const Pose & pose)
{
  vtkNew<vtkMatrix4x4> matrix;
  matrix->DeepCopy(Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(pose.matrix()).data());
  prop.SetUserMatrix(matrix);
}

vtkSmartPointer<vtkFloatArray> NormalsOf(const Mesh & mesh)
{
  Eigen::Matrix3Xf sums = Eigen::Matrix3Xf::Zero(3, std::ssize(mesh.points));
  for (const auto & [a, b, c] : mesh.triangles)
  {
    for (const int corner : { a, b, c })
    {
      sums.col(corner) += (mesh.points[b] - mesh.points[a]).cross(mesh.points[c] - mesh.points[a]).cast<float>();
    }
  }
  auto normals = vtkSmartPointer<vtkFloatArray>::New();
  normals->SetNumberOfComponents(3);
  for (Eigen::Index i = 0; i < sums.cols(); ++i)
  {
    normals->InsertNextTuple(sums.col(i).normalized().eval().data());
  }
  return normals;
}
} // namespace

struct ScenePane::Parts
{
  vtkNew<vtkRenderer> renderer;
  vtkNew<vtkBoxWidget> box;
  vtkNew<vtkPlanes> planes;
  std::map<std::string, vtkSmartPointer<vtkProp>> props;
  std::map<std::string, vtkSmartPointer<vtkAbstractMapper>> clipped;
  QTimer redraw;

  void Put(const std::string & name, vtkProp * prop)
  {
    renderer->RemoveViewProp(props[name]);
    renderer->AddViewProp(props[name] = prop);
    redraw.start();
  }
};

ScenePane::ScenePane()
  : m_Parts(std::make_unique<Parts>())
{
  setObjectName("scene");
  setMinimumSize(200, 160);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  setRenderWindow(vtkNew<vtkGenericOpenGLRenderWindow>().Get());
  renderWindow()->SetMultiSamples(0);
  renderWindow()->AddRenderer(m_Parts->renderer);
  m_Parts->renderer->SetBackground(0.09, 0.1, 0.125);
  m_Parts->box->SetInteractor(interactor());
  m_Parts->box->SetPlaceFactor(1);
  m_Parts->box->InsideOutOn();
  m_Parts->box->AddObserver(vtkCommand::InteractionEvent, this, &ScenePane::Clip);
  m_Parts->redraw.setSingleShot(true);
  m_Parts->redraw.callOnTimeout(this, &ScenePane::Redraw);
}

ScenePane::~ScenePane()
{
  m_Parts->box->Off();
}

void ScenePane::resizeEvent(QResizeEvent * event)
{
  // What fits in a square then fits in a tall pane too.
  m_Parts->renderer->GetActiveCamera()->SetUseHorizontalViewAngle(width() < height() ? 1 : 0);
  QVTKOpenGLNativeWidget::resizeEvent(event);
}

void ScenePane::Redraw()
{
  m_Parts->renderer->ResetCameraClippingRange();
  if (isVisible())
  {
    renderWindow()->Render();
  }
}

void ScenePane::SetSurface(const std::string & name, const Mesh & mesh, const QColor & colour,
                           std::span<const float> valuesMm, double mostMm)
{
  const auto data = PolyDataOver(mesh.points);
  vtkNew<vtkCellArray> triangles;
  for (const auto & [a, b, c] : mesh.triangles)
  {
    triangles->InsertNextCell({ a, b, c });
  }
  data->SetPolys(triangles);
  data->GetPointData()->SetNormals(NormalsOf(mesh));
  const auto actor = ActorOf(data, colour);
  actor->GetProperty()->SetAmbient(0.15);
  actor->GetProperty()->SetDiffuse(0.8);
  actor->GetProperty()->SetSpecular(0.15);
  actor->GetProperty()->SetSpecularPower(25);
  if (!valuesMm.empty())
  {
    vtkNew<vtkFloatArray> values;
    std::ranges::for_each(valuesMm, [&](float value) { values->InsertNextValue(value); });
    data->GetPointData()->SetScalars(values);
    vtkNew<vtkColorTransferFunction> colours;
    for (int stop = 0; stop <= 3; ++stop)
    {
      const Rgb rgb = HeatColour(stop / 3.0);
      colours->AddRGBPoint(mostMm * stop / 3, rgb[0] / 255.0, rgb[1] / 255.0, rgb[2] / 255.0);
    }
    actor->GetMapper()->SetLookupTable(colours);
    actor->GetMapper()->UseLookupTableScalarRangeOn();
    vtkNew<vtkScalarBarActor> legend;
    legend->SetLookupTable(colours);
    legend->SetTitle("to wall, mm\n ");
    legend->SetLabelFormat("%.1f");
    legend->SetNumberOfLabels(3);
    legend->SetMaximumWidthInPixels(50);
    legend->SetMaximumHeightInPixels(170);
    legend->SetPosition(0.04, 0.04);
    legend->UnconstrainedFontSizeOn();
    for (auto * text : { legend->GetTitleTextProperty(), legend->GetLabelTextProperty() })
    {
      text->SetFontSize(13);
      text->ItalicOff();
      text->BoldOff();
    }
    m_Parts->Put(name + " legend", legend);
  }
  m_Parts->clipped[name] = actor->GetMapper();
  m_Parts->Put(name, actor);
  Clip();
}

void ScenePane::SetLines(const std::string & name, const std::vector<std::vector<Vector3>> & lines,
                         const QColor & colour)
{
  std::vector<Vector3> places;
  vtkNew<vtkCellArray> cells;
  for (const auto & line : lines)
  {
    cells->InsertNextCell(static_cast<int>(line.size()));
    for (const Vector3 & place : line)
    {
      cells->InsertCellPoint(std::ssize(places));
      places.push_back(place);
    }
  }
  const auto data = PolyDataOver(places);
  data->SetLines(cells);
  const auto actor = ActorOf(data, colour);
  actor->GetProperty()->LightingOff();
  actor->GetProperty()->SetLineWidth(2);
  m_Parts->Put(name, actor);
}

void ScenePane::SetPicture(const std::string & name, const QImage & image, const Pose & pixelToWorld, bool cutOut)
{
  const QImage rgba = image.convertToFormat(QImage::Format_RGBA8888);
  vtkNew<vtkImageData> pixels;
  pixels->SetDimensions(rgba.width(), rgba.height(), 1);
  pixels->AllocateScalars(VTK_UNSIGNED_CHAR, 4);
  auto * bytes = static_cast<std::uint8_t *>(pixels->GetScalarPointer());
  std::copy_n(rgba.constBits(), rgba.sizeInBytes(), bytes);
  for (qsizetype i = 0; cutOut && i < rgba.sizeInBytes(); i += 4)
  {
    bytes[i + 3] = bytes[i] + bytes[i + 1] + bytes[i + 2] > 0 ? 255 : 0;
  }
  vtkNew<vtkTexture> texture;
  texture->SetInputData(pixels);
  texture->InterpolateOn();
  vtkNew<vtkPlaneSource> plane;
  plane->SetOrigin(-0.5, -0.5, 0);
  plane->SetPoint1(rgba.width() - 0.5, -0.5, 0);
  plane->SetPoint2(-0.5, rgba.height() - 0.5, 0);
  plane->Update();
  const auto actor = ActorOf(plane->GetOutput(), Qt::white);
  actor->SetTexture(texture);
  actor->GetProperty()->LightingOff();
  Place(*actor, WithNormalColumn(pixelToWorld));
  m_Parts->Put(name, actor);
}

void ScenePane::SetVolume(const std::string & name, const Volume & volume, std::pair<float, float> range)
{
  const Grid grid = Grid::Of(volume);
  vtkNew<vtkImageData> voxels;
  voxels->SetDimensions(grid.size.data());
  voxels->SetSpacing(grid.spacingMm.data());
  voxels->AllocateScalars(VTK_UNSIGNED_CHAR, 1);
  std::ranges::transform(
    VoxelsOf(volume), static_cast<std::uint8_t *>(voxels->GetScalarPointer()),
    [&](float value)
    {
      return static_cast<std::uint8_t>(
        value > range.first ? std::min(255.0F, 255 * (value - range.first) / (range.second - range.first)) : 0);
    });
  vtkNew<vtkSmartVolumeMapper> mapper;
  mapper->SetInputData(voxels);
  vtkNew<vtkColorTransferFunction> colours;
  colours->AddRGBPoint(0, 0.1, 0.05, 0.02);
  colours->AddRGBPoint(150, 0.8, 0.6, 0.4);
  colours->AddRGBPoint(255, 1, 1, 0.95);
  vtkNew<vtkPiecewiseFunction> opacities;
  opacities->AddPoint(0, 0);
  opacities->AddPoint(110, 0.02);
  opacities->AddPoint(255, 0.8);
  vtkNew<vtkVolume> prop;
  prop->SetMapper(mapper);
  prop->GetProperty()->SetColor(colours);
  prop->GetProperty()->SetScalarOpacity(opacities);
  prop->GetProperty()->SetInterpolationTypeToLinear();
  Place(*prop, Eigen::Translation3d(grid.originMm) * Pose(grid.axes));
  m_Parts->clipped[name] = mapper;
  m_Parts->Put(name, prop);
  Clip();
}

void ScenePane::SetOpacity(const std::string & name, double opacity)
{
  if (auto * actor = Has(name) ? vtkActor::SafeDownCast(m_Parts->props[name]) : nullptr)
  {
    actor->GetProperty()->SetOpacity(opacity);
    m_Parts->redraw.start();
  }
}

bool ScenePane::Has(const std::string & name) const
{
  return m_Parts->props.contains(name);
}

void ScenePane::Remove(const std::string & start)
{
  std::erase_if(m_Parts->clipped, [&](const auto & entry) { return entry.first.starts_with(start); });
  std::erase_if(m_Parts->props,
                [&](const auto & entry)
                {
                  const bool goes = entry.first.starts_with(start);
                  m_Parts->renderer->RemoveViewProp(goes ? entry.second : nullptr);
                  return goes;
                });
  m_Parts->redraw.start();
}

void ScenePane::SetClipBox(const std::optional<Box> & box)
{
  if (box)
  {
    m_Parts->box->PlaceWidget(box->min().x(), box->max().x(), box->min().y(), box->max().y(), box->min().z(),
                              box->max().z());
  }
  m_Parts->box->SetEnabled(box ? 1 : 0);
  Clip();
}

void ScenePane::Clip()
{
  m_Parts->box->GetPlanes(m_Parts->planes);
  for (const auto & [name, mapper] : m_Parts->clipped)
  {
    m_Parts->box->GetEnabled() != 0 ? mapper->SetClippingPlanes(m_Parts->planes) : mapper->RemoveAllClippingPlanes();
    mapper->Modified();
  }
  m_Parts->redraw.start();
}

void ScenePane::LookAtAll(const Vector3 & along, const Vector3 & down, double zoom)
{
  vtkCamera * camera = m_Parts->renderer->GetActiveCamera();
  const Vector3 upwards = -down;
  camera->SetFocalPoint(0, 0, 0);
  camera->SetPosition((0.45 * upwards - along - 0.6 * along.cross(down)).eval().data());
  camera->SetViewUp(upwards.data());
  m_Parts->renderer->ResetCamera();
  camera->Zoom(zoom);
  m_Parts->redraw.start();
}
} // namespace sono
