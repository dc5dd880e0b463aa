#include "sonoVesselView.h"
#include "sonoError.h"
#include "sonoMeshFile.h"
#include "sonoPage.h"
#include "sonoProfilePlot.h"
#include "sonoTable.h"

#include <Eigen/Eigenvalues>
#include <nlohmann/json.hpp>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataReader.h>

namespace sono
{
namespace
{
Mesh ReadVesselSurface(const Path & path, std::vector<float> & plaqueMm)
{
  Mesh mesh = ReadMesh(path);
  // Joining points may renumber them, so the thickness is found by place.
  vtkNew<vtkXMLPolyDataReader> reader;
  reader->SetFileName(path.c_str());
  reader->Update();
  vtkDataArray * thickness = reader->GetOutput()->GetPointData()->GetArray("PlaqueThickness");
  std::map<std::array<double, 3>, float> byPlace;
  for (vtkIdType i = 0;
       thickness && i < std::min(thickness->GetNumberOfTuples(), reader->GetOutput()->GetNumberOfPoints()); ++i)
  {
    std::array<double, 3> place{};
    reader->GetOutput()->GetPoint(i, place.data());
    byPlace[place] = static_cast<float>(thickness->GetTuple1(i));
  }
  std::ranges::transform(mesh.points, std::back_inserter(plaqueMm),
                         [&](const Vector3 & point) {
                           return byPlace[{ point.x(), point.y(), point.z() }];
                         });
  return mesh;
}

QString SummaryOf(const std::array<std::optional<Estimate>, 4> & figures, const std::string & remarks)
{
  constexpr std::array labels{ "NASCET, %", "Local, by diameter, %", "Local, by area, %", "Plaque, mm\xC2\xB3" };
  std::string text;
  for (std::size_t i = 0; i < figures.size(); ++i)
  {
    text += figures[i] ? fmt::format("{}: {:.1f} ({:.0f} to {:.0f})\n", labels[i], figures[i]->value, figures[i]->low,
                                     figures[i]->high)
                       : fmt::format("{}: none\n", labels[i]);
  }
  return TextOf(text + remarks).trimmed();
}

/** Pieces of the line in which a plane cuts a surface, near the plane's origin. */
std::vector<std::vector<Vector3>> CutOf(const Mesh & mesh, const Pose & planeToWorld, double reachMm)
{
  const Vector3 normal = planeToWorld.linear().col(2);
  std::vector<std::vector<Vector3>> pieces;
  for (const auto & corners : mesh.triangles)
  {
    std::vector<Vector3> ends;
    for (int i = 0; i < 3 && (mesh.points[corners[0]] - planeToWorld.translation()).norm() < reachMm; ++i)
    {
      const auto & [a, b] = std::tie(mesh.points[corners[i]], mesh.points[corners[(i + 1) % 3]]);
      const double from = normal.dot(a - planeToWorld.translation()), to = normal.dot(b - planeToWorld.translation());
      if ((from > 0) != (to > 0))
      {
        ends.emplace_back(a + from / (from - to) * (b - a));
      }
    }
    if (ends.size() == 2)
    {
      pieces.push_back(ends);
    }
  }
  return pieces;
}
} // namespace

VesselDisplay VesselDisplay::Read(const Path & folder)
{
  VesselDisplay vessel;
  vessel.wall = ReadMesh(folder / "wall.vtp");
  vessel.lumen = ReadVesselSurface(folder / "lumen.vtp", vessel.plaqueMm);
  const auto table = Table::Read(folder / "profile.csv", { "vessel", "position_mm", "x", "y", "z", "wall_diameter_mm",
                                                           "lumen_diameter_mm", "area_stenosis_percent" });
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    SectionMeasures & section = vessel.profile.emplace_back();
    section.artery = ArteryNames().Find(table.Text(row, "vessel")).value_or(Artery::Common);
    for (const auto & [value, column] : { std::pair(&section.positionMm, "position_mm"),
                                          { &section.wallCentre.x(), "x" },
                                          { &section.wallCentre.y(), "y" },
                                          { &section.wallCentre.z(), "z" },
                                          { &section.wallDiameterMm, "wall_diameter_mm" },
                                          { &section.lumenDiameterMm, "lumen_diameter_mm" },
                                          { &section.areaStenosis, "area_stenosis_percent" } })
    {
      *value = table.Finite(row, column);
    }
  }
  const auto file = nlohmann::json::parse(ReadText(folder / "measurements.json"), nullptr, false);
  if (vessel.profile.size() < 2 || !file.is_object() || !file.contains("format_version") || file["format_version"] != 1)
  {
    throw Error("{} is damaged, or of a later version: its profile or measurements.json cannot be read.",
                folder.string());
  }
  const auto figure = [&](const char * key)
  {
    const auto & interval = file.at("intervals_95_percent").at(key);
    return interval.is_null() ? std::nullopt : std::optional(Estimate{ file.at(key), interval.at(0), interval.at(1) });
  };
  vessel.summary = SummaryOf({ figure("nascet_stenosis_percent"), figure("local_diameter_stenosis_percent"),
                               figure("local_area_stenosis_percent"), figure("plaque_volume_mm3") },
                             fmt::format("{}", fmt::join(file.value("warnings", std::vector<std::string>()), "\n")));
  return vessel;
}

VesselDisplay VesselDisplay::Build(const Sweep & sweep, std::span<const Contour> contours, const Progress & progress)
{
  const auto [smoothing, errorMm] = SettingsFor(contours);
  const auto model = BuildVesselModel(sweep, contours, smoothing);
  progress(0.3);
  const auto surfaces = BuildVesselSurfaces(model);
  progress(0.9);
  const auto measures = MeasureVessel(model, surfaces, errorMm);
  const auto ifWall = [&](const Estimate & estimate) { return model.hasWall ? std::optional(estimate) : std::nullopt; };
  return { surfaces.wall.mesh, surfaces.lumen.mesh, surfaces.lumen.plaqueMm, measures.profile,
           SummaryOf({ measures.nascet, ifWall(measures.diameterStenosis), ifWall(measures.areaStenosis),
                       ifWall(measures.plaqueVolumeMm3) },
                     fmt::format("{}{}", measures.nascet ? "" : fmt::format("No NASCET: {}.\n", measures.whyNoNascet),
                                 fmt::join(model.warnings, "\n"))) };
}

VesselView::VesselView(ScenePane & scene)
  : profile(new PlotPane("profile"))
  , section(new ImagePane("section"))
  , m_Scene(scene)
{
  profile->onPick = [this](const Vector2 & place)
  {
    const auto awayFrom = [&](const SectionMeasures & measures)
    {
      return (profile->Placement().map(PointOf(PlaceOf(measures))) - profile->Placement().map(PointOf(place)))
               .manhattanLength() +
             300 * std::abs(PlaceOf(measures).x() - place.x());
    };
    if (m_Vessel)
    {
      const auto nearest = std::ranges::min_element(m_Vessel->profile, {}, awayFrom);
      Pick(nearest - m_Vessel->profile.begin());
      if (onPick)
      {
        onPick(*nearest);
      }
    }
  };
}

Vector2 VesselView::PlaceOf(const SectionMeasures & measures) const
{
  return { PlaceAlongMm(m_Vessel->profile, measures), measures.areaStenosis };
}

void VesselView::Show(std::shared_ptr<const VesselDisplay> vessel)
{
  m_Vessel = std::move(vessel);
  const auto & sections = m_Vessel->profile;
  m_Scene.SetSurface("lumen", m_Vessel->lumen, Qt::white, m_Vessel->plaqueMm,
                     std::max(1.0F, std::ranges::max(m_Vessel->plaqueMm)));
  m_Scene.SetSurface("wall", m_Vessel->wall, QColor(170, 205, 245, 60));
  Pick(std::ranges::max_element(sections, {}, &SectionMeasures::areaStenosis) - sections.begin());
}

void VesselView::Clear()
{
  m_Vessel.reset();
  for (const char * name : { "lumen", "wall", "section" })
  {
    m_Scene.Remove(name);
  }
  profile->hide();
  section->hide();
}

void VesselView::LookAtIt()
{
  Eigen::Matrix3Xd points =
    Eigen::Matrix3Xd::Map(m_Vessel->wall.points[0].data(), 3, std::ssize(m_Vessel->wall.points));
  points.colwise() -= points.rowwise().mean().eval();
  const Matrix3 axes = Eigen::SelfAdjointEigenSolver<Matrix3>(points * points.transpose()).eigenvectors();
  m_Scene.LookAtAll(2 * axes.col(0), axes.col(1) / 2, 1.9);
}

void VesselView::Pick(std::size_t index)
{
  constexpr int side = 480;
  const auto & sections = m_Vessel->profile;
  const SectionMeasures & picked = sections[index];
  profile->SetPlot(ProfilePlot("Stenosis by area, %", "", sections, &SectionMeasures::areaStenosis), PlaceOf(picked));

  const auto beside = [&](std::size_t other)
  {
    return other < sections.size() && sections[other].artery == picked.artery ? sections[other].wallCentre
                                                                              : picked.wallCentre;
  };
  const Pose plane = Eigen::Translation3d(picked.wallCentre) *
                     Eigen::Quaterniond::FromTwoVectors(Vector3::UnitZ(), beside(index + 1) - beside(index - 1));
  const double reachMm = 0.8 * std::ranges::max(sections, {}, &SectionMeasures::wallDiameterMm).wallDiameterMm;
  const Pose toPixel =
    Eigen::Translation3d(side / 2.0, side / 2.0, 0) * Eigen::Scaling(side / 2.0 / reachMm) * plane.inverse();
  QImage image(side, side, QImage::Format_RGB32);
  image.fill(QColor(14, 16, 19));
  QPainter painter(&image);
  painter.setRenderHint(QPainter::Antialiasing);
  for (const auto & [mesh, colour] :
       { std::pair(&m_Vessel->wall, QColor(86, 180, 233)), { &m_Vessel->lumen, QColor(240, 170, 20) } })
  {
    const auto pieces = CutOf(*mesh, plane, reachMm);
    painter.setPen(QPen(colour, 3, Qt::SolidLine, Qt::RoundCap));
    for (const auto & piece : pieces)
    {
      painter.drawLine(PointOf((toPixel * piece[0]).head<2>()), PointOf((toPixel * piece[1]).head<2>()));
    }
    m_Scene.SetLines(mesh == &m_Vessel->wall ? "section of the wall" : "section of the lumen", pieces, colour);
  }
  painter.end();
  section->SetImage(
    image, Vector2::Constant(2 * reachMm / side),
    TextOf(fmt::format("{} at {:.1f} mm: lumen {:.1f}, wall {:.1f} mm across", ArteryNames().WordFor(picked.artery),
                       PlaceOf(picked).x(), picked.lumenDiameterMm, picked.wallDiameterMm)));
}
} // namespace sono
