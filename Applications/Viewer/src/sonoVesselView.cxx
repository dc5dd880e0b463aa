#include "sonoVesselView.h"
#include "sonoColours.h"
#include "sonoPage.h"
#include "sonoProfilePlot.h"

#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** Pieces of the line in which a plane cuts a surface, near the plane's origin. */
std::vector<std::vector<Vector3>> CutOf(const Mesh & mesh, const Pose & planeToWorld, double reachMm)
{
  const Vector3 normal = planeToWorld.linear().col(2);
  std::vector<std::vector<Vector3>> pieces;
  for (const auto & corners : mesh.triangles)
  {
    const bool isNear = (mesh.points[corners[0]] - planeToWorld.translation()).norm() < reachMm;
    std::vector<Vector3> ends;
    for (int i = 0; isNear && i < 3; ++i)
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

QString SummaryOf(const VesselFolder & vessel)
{
  const auto & measurements = vessel.measurements;
  std::string text;
  for (const auto & [label, key] : { std::pair("NASCET, %", "nascet_stenosis_percent"),
                                     { "Local, by diameter, %", "local_diameter_stenosis_percent" },
                                     { "Local, by area, %", "local_area_stenosis_percent" },
                                     { "Plaque, mm\u00B3", "plaque_volume_mm3" } })
  {
    const auto & interval = measurements.at("intervals_95_percent").at(key);
    text += interval.is_null()
              ? fmt::format("{}: none\n", label)
              : fmt::format("{}: {:.1f} ({:.0f} to {:.0f})\n", label, measurements.at(key).get<double>(),
                            interval.at(0).get<double>(), interval.at(1).get<double>());
  }
  const auto warnings = measurements.value("warnings", std::vector<std::string>());
  return TextOf(fmt::format("{}{}", text, fmt::join(warnings, "\n"))).trimmed();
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
      // The place along the vessel decides. The distance on the screen only chooses between the branches there.
      constexpr double pixelsPerMm = 300;
      const QPointF onScreen =
        profile->Placement().map(PointOf(PlaceOf(measures))) - profile->Placement().map(PointOf(place));
      return onScreen.manhattanLength() + pixelsPerMm * std::abs(PlaceOf(measures).x() - place.x());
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

void VesselView::Show(std::shared_ptr<const VesselFolder> vessel)
{
  m_Vessel = std::move(vessel);
  const auto & sections = m_Vessel->profile;
  constexpr float leastScaleMm = 1; // so that the noise of a healthy wall does not show in full colour
  m_Scene.SetSurface("lumen", m_Vessel->lumen.mesh, Qt::white, m_Vessel->lumen.plaqueMm,
                     std::max(leastScaleMm, std::ranges::max(m_Vessel->lumen.plaqueMm)));
  m_Scene.SetSurface("wall", m_Vessel->wall.mesh, QColor(170, 205, 245, 60));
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
    Eigen::Matrix3Xd::Map(m_Vessel->wall.mesh.points[0].data(), 3, std::ssize(m_Vessel->wall.mesh.points));
  points.colwise() -= points.rowwise().mean().eval();
  // Along the axis in which the vessel spreads least, so that its fork lies flat on the screen.
  const Matrix3 axes = Eigen::SelfAdjointEigenSolver<Matrix3>(points * points.transpose()).eigenvectors();
  m_Scene.LookAtAll(2 * axes.col(0), axes.col(1) / 2, 1.9);
}

void VesselView::Pick(std::size_t index)
{
  constexpr int side = 480;                // pixels of the section's picture
  constexpr double reachInDiameters = 0.8; // of the widest wall; it leaves a margin around that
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
  const double reachMm =
    reachInDiameters * std::ranges::max(sections, {}, &SectionMeasures::wallDiameterMm).wallDiameterMm;
  const Pose toPixel =
    Eigen::Translation3d(side / 2.0, side / 2.0, 0) * Eigen::Scaling(side / 2.0 / reachMm) * plane.inverse();
  QImage image(side, side, QImage::Format_RGB32);
  image.fill(QColor(14, 16, 19));
  QPainter painter(&image);
  painter.setRenderHint(QPainter::Antialiasing);
  for (const auto & [mesh, colour] :
       { std::pair(&m_Vessel->wall.mesh, colours::wall), { &m_Vessel->lumen.mesh, colours::lumen } })
  {
    const auto pieces = CutOf(*mesh, plane, reachMm);
    painter.setPen(QPen(colour, 3, Qt::SolidLine, Qt::RoundCap));
    for (const auto & piece : pieces)
    {
      painter.drawLine(PointOf((toPixel * piece[0]).head<2>()), PointOf((toPixel * piece[1]).head<2>()));
    }
    m_Scene.SetLines(mesh == &m_Vessel->wall.mesh ? "section of the wall" : "section of the lumen", pieces, colour);
  }
  painter.end();
  section->SetImage(
    image, Vector2::Constant(2 * reachMm / side),
    TextOf(fmt::format("{} at {:.1f} mm: lumen {:.1f}, wall {:.1f} mm across", ArteryNames().WordFor(picked.artery),
                       PlaceOf(picked).x(), picked.lumenDiameterMm, picked.wallDiameterMm)));
}
} // namespace sono
