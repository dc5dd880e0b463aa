#include "sonoEndCutting.h"

#include "sonoError.h"

#include <algorithm>
#include <map>
#include <set>

namespace sono
{
namespace
{
using CutPlane = Eigen::Hyperplane<double, 3>;

/** The plane of a cap, set back by its longest edge, which is a voxel's diagonal and so clears the bevel. */
std::pair<CutPlane, double> PlaneBehindCap(const VesselSurface & lumen, int cap)
{
  Vector3 areaVector = Vector3::Zero();
  Vector3 weightedCentres = Vector3::Zero();
  double weights = 0;
  double longestMm = 0;
  for (std::size_t triangle = 0; triangle < lumen.caps.size(); ++triangle)
  {
    if (lumen.caps[triangle] == cap)
    {
      const auto corner = [&](int which) { return lumen.mesh.points[lumen.mesh.triangles[triangle][which]]; };
      const Vector3 own = (corner(1) - corner(0)).cross(corner(2) - corner(0));
      areaVector += own;
      weightedCentres += own.norm() * (corner(0) + corner(1) + corner(2)) / 3;
      weights += own.norm();
      for (int side = 0; side < 3; ++side)
      {
        longestMm = std::max(longestMm, (corner(side) - corner((side + 1) % 3)).norm());
      }
    }
  }
  const Vector3 outwards = areaVector.normalized();
  return { CutPlane(outwards, weightedCentres / weights - longestMm * outwards), longestMm };
}

/** The points beyond the plane that hang together with the cap. Other parts of the vessel may cross the plane too. */
std::vector<bool> PointsCutOff(const VesselSurface & surface, int cap, const CutPlane & plane)
{
  const auto & [points, triangles] = surface.mesh;
  std::vector<std::vector<int>> followers(points.size());
  std::vector<int> reached;
  for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
  {
    for (int side = 0; side < 3; ++side)
    {
      if (const int from = triangles[triangle][side]; plane.signedDistance(points[from]) > 0)
      {
        followers[from].push_back(triangles[triangle][(side + 1) % 3]);
      }
    }
    if (surface.caps[triangle] == cap)
    {
      reached.push_back(triangles[triangle][0]);
    }
  }
  std::vector<bool> isCutOff(points.size());
  while (!reached.empty())
  {
    const int point = reached.back();
    reached.pop_back();
    if (!isCutOff[point] && !followers[point].empty())
    {
      isCutOff[point] = true;
      reached.insert(reached.end(), followers[point].begin(), followers[point].end());
    }
  }
  return isCutOff;
}

/** Removes what is cut off, and returns for each point of the new border the one that follows it. */
std::map<int, int> Clip(VesselSurface & surface, const std::vector<bool> & isCutOff, const CutPlane & plane)
{
  auto & points = surface.mesh.points;
  std::map<std::pair<int, int>, int> pointOnEdge;
  const auto crossing = [&](int kept, int lost)
  {
    const auto [entry, isNew] = pointOnEdge.try_emplace({ kept, lost }, static_cast<int>(points.size()));
    if (isNew)
    {
      const double keptHeight = plane.signedDistance(points[kept]);
      const double share = keptHeight / (keptHeight - plane.signedDistance(points[lost]));
      const Vector3 place = points[kept] + share * (points[lost] - points[kept]);
      points.push_back(place);
    }
    return entry->second;
  };

  std::map<int, int> following;
  const auto triangles = std::exchange(surface.mesh.triangles, {});
  const auto caps = std::exchange(surface.caps, {});
  for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
  {
    std::vector<int> outline;
    int leaving = -1;
    int entering = -1;
    for (int side = 0; side < 3; ++side)
    {
      const int from = triangles[triangle][side];
      const int to = triangles[triangle][(side + 1) % 3];
      if (!isCutOff[from])
      {
        outline.push_back(from);
      }
      if (!isCutOff[from] && isCutOff[to])
      {
        leaving = outline.emplace_back(crossing(from, to));
      }
      if (isCutOff[from] && !isCutOff[to])
      {
        entering = outline.emplace_back(crossing(to, from));
      }
    }
    if (leaving >= 0)
    {
      following[entering] = leaving;
    }
    for (std::size_t corner = 2; corner < outline.size(); ++corner)
    {
      surface.mesh.triangles.push_back({ outline[0], outline[corner - 1], outline[corner] });
      surface.caps.push_back(caps[triangle]);
    }
  }
  return following;
}

/** Nothing unless the border is one closed loop. */
std::optional<std::vector<int>> SingleLoop(std::map<int, int> following)
{
  if (following.empty())
  {
    return std::nullopt;
  }
  std::vector<int> loop{ following.begin()->first };
  while (const auto step = following.extract(loop.back()))
  {
    loop.push_back(step.mapped());
  }
  const bool closes = loop.back() == loop.front();
  loop.pop_back();
  return closes && following.empty() ? std::optional(loop) : std::nullopt;
}
} // namespace

OpenLumen CutOffCaps(const VesselSurface & lumen)
{
  std::set<int> caps(lumen.caps.begin(), lumen.caps.end());
  caps.erase(noCap);
  VesselSurface rest = lumen;
  std::vector<CutEnd> ends;
  for (const int cap : caps)
  {
    const auto [plane, setbackMm] = PlaneBehindCap(lumen, cap);
    const auto rim = SingleLoop(Clip(rest, PointsCutOff(rest, cap, plane), plane));
    if (!rim)
    {
      throw Error("The lumen has no clean end to extend: its branches have not parted where the sweep ends, or it is "
                  "all but closed there. Scan on for 5 mm or more beyond the fork and the stenosis.");
    }
    ends.push_back({ cap, plane.normal(), setbackMm, *rim });
  }
  return { rest.mesh, ends };
}
} // namespace sono
