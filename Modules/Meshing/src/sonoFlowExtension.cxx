#include "sonoFlowExtension.h"

#include "sonoError.h"
#include "sonoPolygon.h"

#include <complex>

namespace sono
{
namespace
{
constexpr std::size_t outlinePoints = 256;                 // far more than any ring has need of
constexpr double rowStepInEdges = std::numbers::sqrt3 / 2; // the height of an equilateral triangle

/** Points of the mesh around a closed curve, with the share of the way around at each. */
struct PointRing
{
  std::vector<int> points = {};
  std::vector<double> shares = {};
};

double TurnsAt(std::size_t outlinePoint)
{
  return static_cast<double>(outlinePoint) / outlinePoints;
}

/** A circle that starts where the outline's first harmonic does can be blended with it without a twist. */
double StartOfCircleTurns(const Polygon & outline)
{
  std::complex<double> harmonic;
  for (std::size_t point = 0; point < outlinePoints; ++point)
  {
    harmonic +=
      std::complex(outline[point].x(), outline[point].y()) * std::polar(1.0, -2 * std::numbers::pi * TurnsAt(point));
  }
  return std::arg(harmonic) / (2 * std::numbers::pi);
}

/** Even steps of about that length, from a share of the first step on. */
Polygon StepsAround(const Polygon & polygon, double stepMm, double stagger)
{
  const auto count = std::max(3L, std::lround(PerimeterOf(polygon) / stepMm));
  const Polygon halfSteps = EvenlySpaced(polygon, 2 * count);
  Polygon steps;
  for (std::size_t half = stagger > 0 ? 1 : 0; half < halfSteps.size(); half += 2)
  {
    steps.push_back(halfSteps[half]);
  }
  return steps;
}

/** Triangles between two rings. The way from the first to the second is outwards, along the vessel and over its end. */
void Stitch(PartedMesh & surface, const PointRing & first, const PointRing & second, int part)
{
  const auto pointOf = [](const PointRing & ring, std::size_t step) { return ring.points[step % ring.points.size()]; };
  const auto middleOfStep = [](const PointRing & ring, std::size_t step) -> double
  {
    if (step == ring.points.size())
    {
      return INFINITY;
    }
    const double end = step + 1 < ring.shares.size() ? ring.shares[step + 1] : 1 + ring.shares[0];
    return (ring.shares[step] + end) / 2;
  };
  const std::size_t secondSteps = second.points.size() > 1 ? second.points.size() : 0;
  for (std::size_t i = 0, j = 0; i < first.points.size() || j < secondSteps;)
  {
    const bool firstGoesOn = j == secondSteps || middleOfStep(first, i) <= middleOfStep(second, j);
    const int next = firstGoesOn ? pointOf(first, i + 1) : pointOf(second, j + 1);
    surface.mesh.triangles.push_back({ pointOf(first, i), next, pointOf(second, j) });
    surface.parts.push_back(part);
    ++(firstGoesOn ? i : j);
  }
}
} // namespace

FlowExtension::FlowExtension(const Mesh & mesh, CutEnd end, double diameters)
  : m_End(std::move(end))
{
  const Vector3 across = m_End.outwards.unitOrthogonal();
  m_Axes << across, m_End.outwards.cross(across), m_End.outwards;
  const Vector3 first = mesh.points[m_End.rim[0]];
  Polygon rim;
  for (const int point : m_End.rim)
  {
    rim.emplace_back((m_Axes.transpose() * (mesh.points[point] - first)).head<2>());
  }
  if (!(SignedArea(rim) > 0))
  {
    throw Error("An end of the lumen has no area.");
  }
  const Vector2 centroid = CentroidOf(rim);
  m_Centre = first + m_Axes.leftCols<2>() * centroid;
  m_DiameterMm = DiameterOf(rim);
  m_LengthMm = m_End.setbackMm + diameters * m_DiameterMm;
  m_Outline = EvenlySpaced(rim, outlinePoints);
  std::ranges::for_each(m_Outline, [&](Vector2 & point) { point -= centroid; });
  m_StartTurns = StartOfCircleTurns(m_Outline);
  const auto ways = WaysAround(rim);
  std::transform(ways.begin(), ways.end() - 1, std::back_inserter(m_RimShares),
                 [&](double way) { return way / ways.back(); });
}

/** Smooth at both its ends, and 0 as far as the vessel's own cap lay. */
double FlowExtension::ShareOfTransition(double wayMm) const
{
  const double share = std::clamp((wayMm - m_End.setbackMm) / m_DiameterMm, 0.0, 1.0);
  return share * share * (3 - 2 * share);
}

Matrix3 FlowExtension::AxesAt(double wayMm) const
{
  return RotationBy(ShareOfTransition(wayMm) * m_Turn) * m_Axes;
}

Vector3 FlowExtension::CentreAt(double wayMm) const
{
  constexpr int bendSteps = 16; // of the midpoint rule
  const double bendMm = std::min(wayMm, m_End.setbackMm + m_DiameterMm);
  Vector3 centre = m_Centre + (wayMm - bendMm) * AxesAt(wayMm).col(2);
  for (int step = 0; step < bendSteps; ++step)
  {
    centre += bendMm / bendSteps * AxesAt(bendMm * (step + 0.5) / bendSteps).col(2);
  }
  return centre;
}

std::vector<Vector2> FlowExtension::SectionAt(double wayMm, double edgeMm, double stagger) const
{
  const double roundness = ShareOfTransition(wayMm);
  Polygon blend;
  for (std::size_t point = 0; point < outlinePoints; ++point)
  {
    const Vector2 onCircle = m_DiameterMm / 2 * DirectionAt(m_StartTurns + TurnsAt(point));
    blend.emplace_back((1 - roundness) * m_Outline[point] + roundness * onCircle);
  }
  Polygon section = StepsAround(blend, edgeMm, stagger);
  const double scale = m_DiameterMm / DiameterOf(section);
  std::ranges::for_each(section, [&](Vector2 & point) { point *= scale; });
  return section;
}

FlowOpening FlowExtension::AddTo(PartedMesh & surface, std::vector<bool> & isFixed, const std::string & name,
                                 double edgeMm) const
{
  PointRing last{ m_End.rim, m_RimShares };
  double stagger = 0;
  const auto addRing = [&](const Polygon & section, double wayMm, int part)
  {
    const Vector3 centre = CentreAt(wayMm);
    const Matrix3 axes = AxesAt(wayMm);
    PointRing ring;
    for (const Vector2 & point : section)
    {
      ring.shares.push_back((static_cast<double>(ring.points.size()) + stagger) / static_cast<double>(section.size()));
      ring.points.push_back(static_cast<int>(surface.mesh.points.size()));
      surface.mesh.points.emplace_back(centre + axes.leftCols<2>() * point);
      isFixed.push_back(part == 0);
    }
    Stitch(surface, std::exchange(last, ring), ring, part);
    stagger = 0.5 - stagger;
  };
  const auto rowsAcross = [&](double mm) { return std::max(1.0, std::round(mm / (rowStepInEdges * edgeMm))); };

  const double rows = rowsAcross(m_LengthMm);
  for (int row = 1; row <= rows; ++row)
  {
    addRing(SectionAt(m_LengthMm * row / rows, edgeMm, stagger), m_LengthMm * row / rows, 0);
  }

  // The cap: the same section again, smaller and smaller.
  const int cap = static_cast<int>(surface.names.size());
  surface.names.push_back(name);
  const double capRows = rowsAcross(m_DiameterMm / 2);
  for (int row = 1; row < capRows; ++row)
  {
    const double scale = 1 - row / capRows;
    Polygon section = SectionAt(m_LengthMm, edgeMm / scale, stagger);
    std::ranges::for_each(section, [&](Vector2 & point) { point *= scale; });
    addRing(section, m_LengthMm, cap);
  }
  addRing({ Vector2::Zero() }, m_LengthMm, cap);

  return { name, CentreAt(m_LengthMm), AxesAt(m_LengthMm).col(2), std::numbers::pi * std::pow(m_DiameterMm / 2, 2),
           m_LengthMm - m_End.setbackMm };
}
} // namespace sono
