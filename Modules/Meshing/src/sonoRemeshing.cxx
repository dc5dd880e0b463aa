#include "sonoRemeshing.h"

#include "sonoMeshChecks.h"
#include "sonoSurfaceProjector.h"

#include <algorithm>

namespace sono
{
namespace
{
// From Botsch and Kobbelt: beyond these shares of the wanted length, a split or a collapse brings edges nearer to it.
constexpr double longShare = 4.0 / 3;
constexpr double shortShare = 4.0 / 5;
constexpr int remeshingRounds = 8;
constexpr int regularValence = 6;

// A change may turn a triangle by up to 60 degrees. More would begin to fold the surface.
constexpr double leastNormalAgreement = 0.5;

// Solvers' guides ask for 30 degrees. Triangles are polished with a margin above that.
constexpr double goodAngleDeg = 35;
constexpr int polishingRounds = 6;

class Remesher
{
public:
  Remesher(const PartedMesh & surface, const std::vector<bool> & isFixed, const EdgeLengthMm & edgeMm)
    : m_Mesh(surface)
    , m_Original(surface)
    , m_EdgeMm(edgeMm)
    , m_States(surface.mesh.points.size())
  {
    ForEachPointInParallel(
      [&](int point) {
        m_States[point] = { isFixed[point], edgeMm(m_Mesh.points[point]), m_Mesh.TrianglesAround(point).front() };
      });
  }

  void SplitLongEdges()
  {
    ForEachFreeEdge(
      [&](const Edge & edge)
      {
        if (ShareOfWantedLength(edge.from, edge.to) > longShare)
        {
          const int middle = m_Mesh.Split(edge);
          m_States.push_back({ false, m_EdgeMm(m_Mesh.points[middle]), m_States[edge.from].triangle });
        }
      });
  }

  /** The shortest go first, so that a dense surface coarsens evenly. */
  void CollapseShortEdges()
  {
    for (const double share : { shortShare / 2, shortShare })
    {
      ForEachFreeEdge(
        [&](const Edge & edge)
        {
          if (ShareOfWantedLength(edge.from, edge.to) < share && m_Mesh.CanCollapse(edge))
          {
            TryCollapse(edge);
          }
        });
    }
  }

  void FlipTowardsRegularValence()
  {
    const auto excess = [&](int point) { return std::ssize(m_Mesh.TrianglesAround(point)) - regularValence; };
    ForEachFreeEdge(
      [&](const Edge & edge)
      {
        // A flip takes an edge from each end and gives one to each side. This is when the squared excesses fall.
        if (excess(edge.from) + excess(edge.to) - excess(edge.left) - excess(edge.right) > 2 &&
            KeepsShapeIfFlipped(edge))
        {
          m_Mesh.Flip(edge);
        }
      });
  }

  /** Moves each point along the surface towards the middle of its neighbours. */
  void Relax()
  {
    // Into copies, since a point's neighbours are moved on other threads.
    auto moved = m_Mesh.points;
    auto states = m_States;
    ForEachPointInParallel(
      [&](int point)
      {
        if (!m_States[point].isFixed)
        {
          const Foot foot =
            m_Original.Project(m_Mesh.points[point] + PullOfNeighbours(point), m_States[point].triangle);
          moved[point] = foot.point;
          states[point] = { false, m_EdgeMm(foot.point), foot.triangle };
        }
      });
    m_Mesh.points = std::move(moved);
    m_States = std::move(states);
  }

  /** Mends the few poor triangles that are left, mostly at the crease of a fork. */
  void Polish()
  {
    ForEachFreeEdge(
      [&](const Edge & edge)
      {
        const auto & [from, to, left, right, leftTriangle, rightTriangle] = edge;
        const double nowDeg = std::min(AngleOf({ from, to, left }), AngleOf({ to, from, right }));
        if (nowDeg < goodAngleDeg && KeepsShapeIfFlipped(edge) &&
            std::min(AngleOf({ from, right, left }), AngleOf({ to, left, right })) > nowDeg)
        {
          m_Mesh.Flip(edge);
        }
      });
    for (int point = 0; point < std::ssize(m_States); ++point)
    {
      if (!m_States[point].isFixed && WorstAngleAround(point) < goodAngleDeg)
      {
        MoveToWidenAngles(point);
      }
    }
  }

  /** Flat triangles with their corners on a tube lie inside it, and would tighten a stenosis. This moves the corners
   *  out until the triangles lie as much outside as inside. */
  void KeepVolume()
  {
    // Over a curved surface, a triangle's mean distance is this share of that at its centre.
    constexpr double meanShareOfCentre = 0.75;
    auto moved = m_Mesh.points;
    ForEachPointInParallel(
      [&](int point)
      {
        if (!m_States[point].isFixed && !LiesOnCrease(point))
        {
          const auto & around = m_Mesh.TrianglesAround(point);
          const Vector3 normal = m_Mesh.NormalAt(point);
          for (const int triangle : around)
          {
            moved[point] += meanShareOfCentre * normal.dot(WayToOriginal(triangle)) / around.size() * normal;
          }
        }
      });
    m_Mesh.points = std::move(moved);
  }

  Remeshed Result() const
  {
    Remeshed result{ m_Mesh.Compacted() };
    double squares = 0;
    double count = 0;
    for (int triangle = 0; triangle < m_Mesh.TriangleSlots(); ++triangle)
    {
      const auto isFree = [&](int point) { return !m_States[point].isFixed; };
      if (m_Mesh.HasTriangle(triangle) && std::ranges::any_of(m_Mesh.CornersOf(triangle), isFree))
      {
        const double distanceMm = WayToOriginal(triangle).norm();
        result.largestDeviationMm = std::max(result.largestDeviationMm, distanceMm);
        squares += distanceMm * distanceMm;
        ++count;
      }
    }
    result.deviationRmsMm = std::sqrt(squares / std::max(1.0, count));
    return result;
  }

private:
  using Edge = EditableMesh::Edge;
  struct State
  {
    bool isFixed;
    double edgeMm;
    int triangle; // of the original surface, near the point
  };

  void ForEachPointInParallel(const std::function<void(int)> & visit) const
  {
    constexpr std::size_t pointsPerTask = 1024;
    ParallelForRanges(m_States.size(), pointsPerTask,
                      [&](std::size_t first, std::size_t end)
                      {
                        for (auto point = static_cast<int>(first); point < static_cast<int>(end); ++point)
                        {
                          if (!m_Mesh.TrianglesAround(point).empty())
                          {
                            visit(point);
                          }
                        }
                      });
  }

  /** Those with a free end, in the triangles that there were at the start. The visitor may change the mesh. */
  void ForEachFreeEdge(const std::function<void(const Edge &)> & visit)
  {
    for (int triangle = 0, end = m_Mesh.TriangleSlots(); triangle < end; ++triangle)
    {
      for (int corner = 0; corner < 3 && m_Mesh.HasTriangle(triangle); ++corner)
      {
        const int from = m_Mesh.CornersOf(triangle)[corner];
        const int to = m_Mesh.CornersOf(triangle)[(corner + 1) % 3];
        if (from < to && !(m_States[from].isFixed && m_States[to].isFixed))
        {
          visit(m_Mesh.EdgeOf(triangle, corner));
        }
      }
    }
  }

  double ShareOfWantedLength(int from, int to) const
  {
    return 2 * (m_Mesh.points[from] - m_Mesh.points[to]).norm() / (m_States[from].edgeMm + m_States[to].edgeMm);
  }

  double AngleOf(const EditableMesh::Triangle & corners) const
  {
    return SmallestAngleDeg(m_Mesh.points[corners[0]], m_Mesh.points[corners[1]], m_Mesh.points[corners[2]]);
  }

  double WorstAngleAround(int point) const
  {
    double worstDeg = INFINITY;
    for (const int triangle : m_Mesh.TrianglesAround(point))
    {
      worstDeg = std::min(worstDeg, AngleOf(m_Mesh.CornersOf(triangle)));
    }
    return worstDeg;
  }

  bool LiesOnCrease(int point) const
  {
    constexpr double creaseDeg = 30; // on the coarsest tube, a triangle leans by 10 degrees from its corner's normal
    const Vector3 normal = m_Mesh.NormalAt(point);
    const auto leans = [&](int triangle)
    { return m_Mesh.AreaVector(m_Mesh.CornersOf(triangle)).normalized().dot(normal) < std::cos(Radians(creaseDeg)); };
    return std::ranges::any_of(m_Mesh.TrianglesAround(point), leans);
  }

  Vector3 WayToOriginal(int triangle) const
  {
    const auto [a, b, c] = m_Mesh.CornersOf(triangle);
    const Vector3 centre = (m_Mesh.points[a] + m_Mesh.points[b] + m_Mesh.points[c]) / 3;
    Vector3 shortest = Vector3::Constant(INFINITY);
    for (const int corner : { a, b, c }) // a triangle may span a crease, over which a walk does not find its way
    {
      const Vector3 way = m_Original.Project(centre, m_States[corner].triangle).point - centre;
      shortest = way.squaredNorm() < shortest.squaredNorm() ? way : shortest;
    }
    return shortest;
  }

  /** In the tangent plane. Neighbours that want short edges pull harder. */
  Vector3 PullOfNeighbours(int point) const
  {
    Vector3 pull = Vector3::Zero();
    double weights = 0;
    for (const int neighbour : m_Mesh.Neighbours(point))
    {
      const double weight = 1 / std::pow(m_States[neighbour].edgeMm + m_States[point].edgeMm, 2);
      pull += weight * (m_Mesh.points[neighbour] - m_Mesh.points[point]);
      weights += weight;
    }
    const Vector3 normal = m_Mesh.NormalAt(point);
    return (pull - normal.dot(pull) * normal) / weights;
  }

  /** Whether the point can go there without folding a triangle. Those that hold `vanishing` do not count. */
  bool KeepsShapeIfMoved(int point, const Vector3 & place, int vanishing = -1) const
  {
    const Vector3 normal = m_Mesh.NormalAt(point);
    const auto staysUpright = [&](int triangle)
    {
      const auto [next, last] = m_Mesh.OtherCorners(triangle, point);
      const Vector3 before = m_Mesh.AreaVector(m_Mesh.CornersOf(triangle)).normalized();
      const Vector3 after = (m_Mesh.points[next] - place).cross(m_Mesh.points[last] - place).normalized();
      // A sliver's own normal means little, and at a crease the point's does. Either will do.
      return next == vanishing || last == vanishing ||
             std::max(after.dot(before), after.dot(normal)) > leastNormalAgreement;
    };
    return std::ranges::all_of(m_Mesh.TrianglesAround(point), staysUpright);
  }

  bool KeepsShapeIfFlipped(const Edge & edge) const
  {
    const Vector3 first = m_Mesh.AreaVector({ edge.from, edge.right, edge.left }).normalized();
    const Vector3 second = m_Mesh.AreaVector({ edge.to, edge.left, edge.right }).normalized();
    const Vector3 left = m_Mesh.AreaVector(m_Mesh.CornersOf(edge.leftTriangle)).normalized();
    const Vector3 right = m_Mesh.AreaVector(m_Mesh.CornersOf(edge.rightTriangle)).normalized();
    return m_Mesh.CanFlip(edge) && first.dot(second) > std::min(leastNormalAgreement, left.dot(right));
  }

  void TryCollapse(const Edge & edge)
  {
    const int removed = m_States[edge.from].isFixed ? edge.to : edge.from;
    const int kept = removed == edge.from ? edge.to : edge.from;
    const Vector3 middle = (m_Mesh.points[kept] + m_Mesh.points[removed]) / 2;
    const Vector3 place = m_States[kept].isFixed ? m_Mesh.points[kept] : middle;
    const auto getsLong = [&](int neighbour)
    {
      return (m_Mesh.points[neighbour] - place).norm() >
             longShare * (m_States[neighbour].edgeMm + m_States[kept].edgeMm) / 2;
    };
    if (std::ranges::none_of(m_Mesh.Neighbours(removed), getsLong) &&
        std::ranges::none_of(m_Mesh.Neighbours(kept), getsLong) && KeepsShapeIfMoved(removed, place, kept) &&
        KeepsShapeIfMoved(kept, place, removed))
    {
      m_Mesh.Collapse(edge, removed);
      m_Mesh.points[kept] = place;
    }
  }

  /** Tries steps towards each neighbour and away from it, and keeps those that widen the worst angle. */
  void MoveToWidenAngles(int point)
  {
    for (const double step : { 0.2, -0.2, 0.05, -0.05 })
    {
      for (const int neighbour : m_Mesh.Neighbours(point))
      {
        const Vector3 before = m_Mesh.points[point];
        const double beforeDeg = WorstAngleAround(point);
        const Foot foot =
          m_Original.Project(before + step * (m_Mesh.points[neighbour] - before), m_States[point].triangle);
        if (!KeepsShapeIfMoved(point, foot.point))
        {
          continue;
        }
        m_Mesh.points[point] = foot.point;
        if (WorstAngleAround(point) > beforeDeg)
        {
          m_States[point].triangle = foot.triangle;
        }
        else
        {
          m_Mesh.points[point] = before;
        }
      }
    }
  }

  EditableMesh m_Mesh;
  SurfaceProjector m_Original;
  const EdgeLengthMm & m_EdgeMm;
  std::vector<State> m_States;
};
} // namespace

Remeshed Remesh(const PartedMesh & surface, const std::vector<bool> & isFixed, const EdgeLengthMm & edgeMm,
                const Progress & progress)
{
  Remesher remesher(surface, isFixed, edgeMm);
  for (int round = 0; round < remeshingRounds; ++round)
  {
    remesher.SplitLongEdges();
    remesher.CollapseShortEdges();
    remesher.FlipTowardsRegularValence();
    remesher.Relax();
    progress((round + 1.0) / (remeshingRounds + 1));
  }
  for (int round = 0; round < polishingRounds; ++round)
  {
    remesher.Polish();
  }
  remesher.KeepVolume();
  return remesher.Result();
}
} // namespace sono
