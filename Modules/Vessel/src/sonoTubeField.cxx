#include "sonoTubeField.h"
#include "sonoBranchFit.h"

namespace sono
{
namespace
{
constexpr int stationsPerMilestone = 4;
}

TubeField::TubeField(const std::vector<Ring> & rings, const std::array<std::optional<CapPlane>, 2> & caps)
  : m_Milestones(3, (rings.size() - 1) / stationsPerMilestone + 1)
  , m_Capped{ caps[0].has_value(), caps[1].has_value() }
{
  for (const Ring & ring : rings)
  {
    const Pose plane = PlaneOf(ring);
    const Polygon corners = InPlane(ring, plane);
    m_Milestones.col(m_Stations.size() / stationsPerMilestone) = plane.translation().cast<float>();
    Station & station = m_Stations.emplace_back();
    station.centre = plane.translation();
    station.toPlane = plane.linear().transpose();
    for (int i = 0; i < ringVertices; ++i)
    {
      const Eigen::Vector2f corner = corners[i].cast<float>();
      const Eigen::Vector2f along = corners[(i + 1) % ringVertices].cast<float>() - corner;
      std::tie(station.x[i], station.y[i], station.alongX[i], station.alongY[i], station.perSquared[i]) =
        std::tuple(corner.x(), corner.y(), along.x(), along.y(), 1 / (along.squaredNorm() + 1e-12F));
      m_WidestMm = std::max(m_WidestMm, corners[i].norm());
    }
  }
  m_Ends = { caps[0].value_or(CapPlane(-m_Stations.front().toPlane.row(2).transpose(), m_Stations.front().centre)),
             caps[1].value_or(CapPlane(m_Stations.back().toPlane.row(2).transpose(), m_Stations.back().centre)) };
}

double TubeField::Station::Distance(const Vector3 & offset) const
{
  const Eigen::Vector2f point = (toPlane.topRows<2>() * offset).cast<float>();
  const Edges toX = point.x() - x;
  const Edges toY = point.y() - y;
  const Edges shares = ((toX * alongX + toY * alongY) * perSquared).max(0).min(1);
  int crossings = 0;
  for (int i = 0; i < ringVertices; ++i)
  {
    crossings +=
      (toY[i] < 0) != (toY[(i + 1) % ringVertices] < 0) && (alongX[i] * toY[i] - alongY[i] * toX[i]) * alongY[i] > 0
        ? 1
        : 0;
  }
  return (crossings % 2 == 1 ? -1 : 1) *
         std::sqrt(((toX - shares * alongX).square() + (toY - shares * alongY).square()).minCoeff());
}

int TubeField::NearestStation(const Vector3 & point) const
{
  int milestone = 0;
  (m_Milestones.colwise() - point.cast<float>()).colwise().squaredNorm().minCoeff(&milestone);
  return std::min(milestone * stationsPerMilestone, static_cast<int>(m_Stations.size()) - 2);
}

// A tortuous vessel may come back through the plane of its end.
bool TubeField::IsNearEnd(int station, int end) const
{
  return (end == 0 ? station : std::ssize(m_Stations) - 1 - station) * stationStepMm < 1 + 1.5 * m_WidestMm;
}

double TubeField::At(const Vector3 & point) const
{
  int at = NearestStation(point);
  if (const double leastMm = (point - m_Stations[at].centre).norm() - m_WidestMm - 1; leastMm > 1.5)
  {
    return 2 * leastMm;
  }
  const int nearest = at;
  constexpr int mostSteps = 40;
  while (at > std::max(0, nearest - mostSteps) && m_Stations[at].Height(point) < 0)
  {
    --at;
  }
  while (at < std::min<int>(nearest + mostSteps, m_Stations.size() - 2) && m_Stations[at + 1].Height(point) > 0)
  {
    ++at;
  }
  const Station & before = m_Stations[at];
  const Station & after = m_Stations[at + 1];
  const double share =
    std::clamp(before.Height(point) / std::max(1e-9, before.Height(point) - after.Height(point)), 0.0, 1.0);
  const Vector3 offset = point - before.centre - share * (after.centre - before.centre);
  double distance = std::lerp(before.Distance(offset), after.Distance(offset), share);
  for (int end = 0; end < 2; ++end)
  {
    distance = IsNearEnd(at, end) ? std::max(distance, m_Ends[end].signedDistance(point)) : distance;
  }
  return distance;
}

std::optional<int> TubeField::CapAt(const Vector3 & point, double toleranceMm) const
{
  for (int end = 0; end < 2; ++end)
  {
    if (m_Capped[end] && m_Ends[end].absDistance(point) < toleranceMm && IsNearEnd(NearestStation(point), end) &&
        At(point) < toleranceMm)
    {
      return end;
    }
  }
  return std::nullopt;
}
} // namespace sono
