#include "sonoBranchFit.h"
#include "sonoHermite.h"

namespace sono
{
namespace
{
struct RingCut
{
  Ring points;
  Vector3 direction = Vector3::Zero(); // the mean of the splines' unit tangents
};

/** Where each longitudinal spline meets the plane, nearest to a station. */
std::optional<RingCut> CutRings(const std::vector<Ring> & rings, int station, const Vector3 & point,
                                const Vector3 & normal)
{
  constexpr int reach = 120; // stations, or 15 mm to each side: enough for a steeply oblique plane
  RingCut cut{ Ring::Zero() };
  for (int vertex = 0; vertex < ringVertices; ++vertex)
  {
    const auto height = [&](int at) { return normal.dot(rings[at].col(vertex) - point); };
    bool met = false;
    for (int step = 0; step < reach && !met; ++step)
    {
      // Outwards, to each side in turn.
      const int at = station + (step % 2 == 0 ? step / 2 : -1 - step / 2);
      met = at >= 0 && at + 1 < std::ssize(rings) && (height(at) <= 0) != (height(at + 1) <= 0);
      if (met)
      {
        const Vector3 along = rings[at + 1].col(vertex) - rings[at].col(vertex);
        cut.points.col(vertex) = rings[at].col(vertex) + height(at) / (height(at) - height(at + 1)) * along;
        cut.direction += along.normalized();
      }
    }
    if (!met)
    {
      return std::nullopt;
    }
  }
  cut.direction.normalize();
  return cut;
}

std::optional<VesselSection> SectionAt(const VesselBranch & branch, int station, const Vector3 & point,
                                       const Vector3 & normal)
{
  const auto wall = CutRings(branch.wall, station, point, normal);
  const auto lumen = CutRings(branch.lumen, station, point, normal);
  if (!wall || !lumen)
  {
    return std::nullopt;
  }
  const Pose plane = PlaneOf(wall->points);
  return VesselSection{ plane, InPlane(wall->points, plane), InPlane(lumen->points, plane) };
}

Vector3 CentreOf(const VesselSection & section, Boundary boundary)
{
  return section.InWorld(CentroidOf(boundary == Boundary::Wall ? section.wall : section.lumen));
}

bool IsRound(const VesselSection & section)
{
  constexpr double leastCircularity = 0.95; // the cut-off of Barratt et al. (2004)
  return CircularityOf(section.wall) >= leastCircularity;
}
} // namespace

std::vector<VesselSection> MarchSections(const VesselBranch & branch)
{
  const int stations = static_cast<int>(branch.wall.size());
  const auto centreAt = [&](int station) -> Vector3
  { return branch.wall[std::clamp(station, 0, stations - 1)].rowwise().mean(); };
  std::vector<VesselSection> sections;
  for (int station = 0; station < stations; ++station)
  {
    // The frames may be oblique, so a first cut only tells the direction.
    constexpr int chordStations = 2; // to each side
    const Vector3 chord = centreAt(station + chordStations) - centreAt(station - chordStations);
    const auto first = CutRings(branch.wall, station, centreAt(station), chord.normalized());
    if (auto section = first ? SectionAt(branch, station, centreAt(station), first->direction) : std::nullopt)
    {
      section->positionMm =
        sections.empty() ? 0 : sections.back().positionMm + (section->Centre() - sections.back().Centre()).norm();
      section->uncertaintiesMm = branch.uncertaintiesMm[station];
      sections.push_back(*section);
    }
  }
  return sections;
}

std::optional<VesselSection> Reslice(const VesselBranch & branch, const Vector3 & point, const Vector3 & normal)
{
  constexpr double offPlaneWeight = 3; // prefers a ring near the plane to one that is only near the point
  const auto distanceMm = [&](const Ring & ring)
  {
    const Vector3 offset = ring.rowwise().mean() - point;
    return offset.norm() + offPlaneWeight * std::abs(offset.dot(normal.normalized()));
  };
  const auto nearest = std::ranges::min_element(branch.wall, {}, distanceMm);
  auto section = SectionAt(branch, static_cast<int>(nearest - branch.wall.begin()), point, normal);
  if (section)
  {
    section->positionMm =
      std::ranges::min(branch.sections, {},
                       [&](const VesselSection & other) { return (other.Centre() - section->Centre()).norm(); })
        .positionMm;
  }
  return section;
}

std::vector<std::vector<Vector3>> CentrelinesOf(const VesselModel & model, Boundary boundary)
{
  constexpr double leastJoinMm = 4; // gives the curve from the trunk to a branch room to bend
  const bool forked = model.branches.size() > 1 && model.Find(Artery::Common);
  std::vector<std::vector<Vector3>> lines;
  const VesselSection * trunkEnd = nullptr;
  for (const auto & branch : model.branches)
  {
    auto & line = lines.emplace_back();
    auto first = branch.sections.begin();
    auto end = branch.sections.end();
    // Near the fork the sections are not round, and their centroids belong to no one branch.
    if (forked && !trunkEnd)
    {
      while (end - first > 2 && !IsRound(end[-1]))
      {
        --end;
      }
      trunkEnd = &end[-1];
    }
    else if (forked)
    {
      while (end - first > 2 &&
             (!IsRound(*first) || (first->Centre() - trunkEnd->Centre()).dot(trunkEnd->Direction()) < leastJoinMm))
      {
        ++first;
      }
      const double lengthMm = (first->Centre() - trunkEnd->Centre()).norm();
      for (int step = 0, steps = static_cast<int>(std::ceil(lengthMm / stationStepMm)); step < steps; ++step)
      {
        line.push_back(Hermite<Vector3>(CentreOf(*trunkEnd, boundary), lengthMm * trunkEnd->Direction(),
                                        CentreOf(*first, boundary), lengthMm * first->Direction(),
                                        static_cast<double>(step) / steps));
      }
    }
    std::transform(first, end, std::back_inserter(line),
                   [&](const VesselSection & section) { return CentreOf(section, boundary); });
  }
  return lines;
}
} // namespace sono
