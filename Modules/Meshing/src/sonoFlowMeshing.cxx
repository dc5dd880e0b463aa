#include "sonoFlowMeshing.h"

#include "sonoError.h"
#include "sonoFlowExtension.h"
#include "sonoMemory.h"
#include "sonoMeshChecks.h"
#include "sonoRemeshing.h"

#include <algorithm>

namespace sono
{
namespace
{
/** The chosen length, or less in and near a place that is too narrow to be round with it. */
class EdgeLengths
{
public:
  explicit EdgeLengths(double chosenMm)
    : m_ChosenMm(chosenMm)
  {
  }

  void AddSection(const Vector3 & centre, double diameterMm)
  {
    if (const double edgeMm = ForDiameter(diameterMm); edgeMm < m_ChosenMm)
    {
      m_Narrows.push_back({ centre, diameterMm / 2, edgeMm });
    }
  }

  void HalveAround(const Vector3 & place)
  {
    const double edgeMm = (*this)(place);
    m_Narrows.push_back({ place, edgeMm, edgeMm / 2 });
  }

  double operator()(const Vector3 & point) const
  {
    constexpr double growth = 0.15; // from one triangle to the next; solvers' guides allow up to 20 %
    double edgeMm = m_ChosenMm;
    for (const auto & [centre, radiusMm, ownMm] : m_Narrows)
    {
      edgeMm = std::min(edgeMm, ownMm + growth * std::max(0.0, (point - centre).norm() - radiusMm));
    }
    return edgeMm;
  }

  double ForDiameter(double diameterMm) const
  {
    constexpr double leastEdgesAround = 20;  // such a polygon stays within 1.3 % of the radius from its circle
    constexpr double leastDiameterMm = 0.15; // the smallest voxel of a vessel's surface, which has no finer detail
    return std::min(m_ChosenMm, std::numbers::pi * std::max(diameterMm, leastDiameterMm) / leastEdgesAround);
  }

  double FinestMm() const
  {
    return m_Narrows.empty() ? m_ChosenMm : std::ranges::min(m_Narrows, {}, &Narrow::edgeMm).edgeMm;
  }

private:
  struct Narrow
  {
    Vector3 centre;
    double radiusMm;
    double edgeMm;
  };
  double m_ChosenMm;
  std::vector<Narrow> m_Narrows;
};

void RequireOpenLumen(const VesselSurface & lumen)
{
  const auto & [points, triangles] = lumen.mesh;
  const auto isSound = [count = std::ssize(points)](const std::array<int, 3> & corners)
  {
    const auto [a, b, c] = corners;
    return a != b && b != c && c != a && std::min({ a, b, c }) >= 0 && std::max({ a, b, c }) < count;
  };
  if (lumen.caps.size() != triangles.size() || !std::ranges::all_of(triangles, isSound) || lumen.mesh.OpenEdges() > 0 ||
      !(lumen.mesh.VolumeMm3() > 0))
  {
    throw Error("The lumen is not a closed surface that faces outwards. Was it changed after it was measured?");
  }
  if (const auto pieces = CountPieces(lumen.mesh); pieces > 1)
  {
    throw Error("The lumen is in {} pieces, so nothing could flow through it. It is occluded or too tight for the "
                "frames to show, or its branches have no common artery. Correct its contours, and measure it again.",
                pieces);
  }
  const auto [least, most] = std::ranges::minmax(lumen.caps);
  if (least < noCap || most > externalCap || most <= proximalCap || std::ranges::count(lumen.caps, proximalCap) == 0)
  {
    throw Error("The lumen lacks a flat inlet or outlet. It is all but closed at an end, or its caps are not marked.");
  }
}

/** The narrowest gap between the two tubes, beyond their bends. */
double ClearanceMm(const FlowExtension & one, const FlowExtension & other)
{
  const auto centresOf = [](const FlowExtension & extension)
  {
    constexpr double stepMm = 0.25; // well under the radius of an artery
    std::vector<Vector3> centres;
    for (int step = 0; extension.LengthMm() - step * stepMm > extension.DiameterMm(); ++step)
    {
      centres.push_back(extension.CentreAt(extension.LengthMm() - step * stepMm));
    }
    return centres;
  };
  double nearestMm = INFINITY;
  const auto others = centresOf(other);
  for (const Vector3 & centre : centresOf(one))
  {
    for (const Vector3 & otherCentre : others)
    {
      nearestMm = std::min(nearestMm, (centre - otherCentre).norm());
    }
  }
  return nearestMm - (one.DiameterMm() + other.DiameterMm()) / 2;
}

/** Branches often run towards each other again. Turns both extensions outwards until they do not meet. */
double Splay(FlowExtension & one, FlowExtension & other, double gapMm)
{
  constexpr int mostDeg = 30; // a bend of this much within one diameter is as sharp as a fork
  const Vector3 apart = (one.CentreAt(0) - other.CentreAt(0)).normalized();
  int degrees = 0;
  while (degrees < mostDeg && ClearanceMm(one, other) < gapMm)
  {
    ++degrees;
    one.TurnBy(Radians(degrees) * one.End().outwards.cross(apart).normalized());
    other.TurnBy(-Radians(degrees) * other.End().outwards.cross(apart).normalized());
  }
  return degrees;
}

std::string NameOfOpening(int cap, bool isForked)
{
  if (cap == proximalCap)
  {
    return "inlet";
  }
  if (cap == externalCap)
  {
    return "outlet_ECA";
  }
  return isForked ? "outlet_ICA" : "outlet";
}

/** Where branches part at a small angle, the gap between them is narrower than a triangle, and their walls may cross.
 *  Finer triangles there follow the given surface, which does not cross itself. */
Remeshed RemeshWithoutCrossing(const PartedMesh & surface, const std::vector<bool> & isFixed, EdgeLengths & lengths,
                               const Progress & progress)
{
  if (const auto place = FindSelfCrossing(surface.mesh))
  {
    throw Error("The mesh would cross itself at {:.1f}, {:.1f}, {:.1f} mm. Shorten `extension`.", place->x(),
                place->y(), place->z());
  }
  constexpr int mostTries = 6; // each refines one place, and a fork has a crease on either side
  for (int tries = 1;; ++tries)
  {
    auto remeshed = Remesh(surface, isFixed, lengths, progress);
    const auto place = FindSelfCrossing(remeshed.surface.mesh);
    if (!place)
    {
      return remeshed;
    }
    if (tries == mostTries)
    {
      throw Error("The lumen all but touches itself at {:.1f}, {:.1f}, {:.1f} mm, so that its triangles would cross. "
                  "Choose a shorter `edgeMm`, or correct the contours there.",
                  place->x(), place->y(), place->z());
    }
    lengths.HalveAround(*place);
  }
}

void RequireRoomFor(const Mesh & lumen, std::span<const FlowExtension> extensions, double edgeMm)
{
  double areaMm2 = 0;
  for (const auto & [a, b, c] : lumen.triangles)
  {
    areaMm2 += (lumen.points[b] - lumen.points[a]).cross(lumen.points[c] - lumen.points[a]).norm() / 2;
  }
  for (const FlowExtension & extension : extensions)
  {
    areaMm2 += std::numbers::pi * extension.DiameterMm() * extension.LengthMm();
  }
  constexpr double bytesPerTriangle = 600; // with the gaps that remeshing leaves, and the search for crossings
  const double triangles = areaMm2 / (std::numbers::sqrt3 / 4 * edgeMm * edgeMm);
  RequireMemory(bytesPerTriangle * triangles, fmt::format("A mesh of {:.0f} triangles", triangles));
}
} // namespace

FlowMesh BuildFlowMesh(const VesselSurface & lumen, std::span<const SectionMeasures> profile,
                       const FlowMeshSettings & settings, const Progress & progress)
{
  RequireOpenLumen(lumen);
  const OpenLumen open = CutOffCaps(lumen);
  std::vector<FlowExtension> extensions;
  extensions.reserve(open.ends.size());
  for (const CutEnd & end : open.ends)
  {
    extensions.emplace_back(open.mesh, end,
                            end.cap == proximalCap ? settings.inletDiameters : settings.outletDiameters);
  }
  RequireRoomFor(open.mesh, extensions, settings.edgeMm);
  const bool isForked = extensions.size() == 3;
  FlowMesh flow;
  flow.splayDeg = isForked ? Splay(extensions[1], extensions[2], settings.edgeMm) : 0;

  EdgeLengths lengths(settings.edgeMm);
  for (const SectionMeasures & section : profile)
  {
    lengths.AddSection(section.lumenCentre, section.lumenDiameterMm);
  }
  PartedMesh extended{ open.mesh, std::vector(open.mesh.triangles.size(), 0), { "wall" } };
  std::vector<bool> isFixed(open.mesh.points.size());
  for (const FlowExtension & extension : extensions)
  {
    const double edgeMm = lengths.ForDiameter(extension.DiameterMm());
    flow.openings.push_back(extension.AddTo(extended, isFixed, NameOfOpening(extension.End().cap, isForked), edgeMm));
    lengths.AddSection(extension.CentreAt(0), extension.DiameterMm());
    lengths.AddSection(flow.openings.back().centre, extension.DiameterMm());
  }

  auto remeshed = RemeshWithoutCrossing(extended, isFixed, lengths, progress);
  flow.surface = std::move(remeshed.surface);
  flow.finestEdgeMm = lengths.FinestMm();
  flow.deviationRmsMm = remeshed.deviationRmsMm;
  flow.largestDeviationMm = remeshed.largestDeviationMm;
  return flow;
}
} // namespace sono
