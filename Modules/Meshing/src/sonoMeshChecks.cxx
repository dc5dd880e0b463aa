#include "sonoMeshChecks.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <numeric>

namespace sono
{
namespace
{
/** Six times the signed volume of the tetrahedron. */
double Orientation(const Vector3 & a, const Vector3 & b, const Vector3 & c, const Vector3 & d)
{
  return (b - a).cross(c - a).dot(d - a);
}

std::optional<Vector3> Piercing(const Vector3 & from, const Vector3 & to, const std::array<Vector3, 3> & triangle)
{
  // In a flat cap, rounding puts points on either side of a neighbour's plane. This is far above that rounding.
  constexpr double flatWithinMm = 1e-9;
  const auto & [a, b, c] = triangle;
  const Vector3 normal = (b - a).cross(c - a).normalized();
  const double fromHeight = normal.dot(from - a);
  const double toHeight = normal.dot(to - a);
  if (std::min(fromHeight, toHeight) > -flatWithinMm || std::max(fromHeight, toHeight) < flatWithinMm)
  {
    return std::nullopt;
  }
  // The line passes inside the triangle if it passes all three edges on the same side.
  const Vector3 sides(Orientation(from, to, a, b), Orientation(from, to, b, c), Orientation(from, to, c, a));
  if (sides.minCoeff() < 0 && sides.maxCoeff() > 0)
  {
    return std::nullopt;
  }
  return from + fromHeight / (fromHeight - toHeight) * (to - from);
}

std::optional<Vector3> EdgeThroughTriangle(const Mesh & mesh, const std::array<int, 3> & edges,
                                           const std::array<int, 3> & triangle)
{
  const std::array corners{ mesh.points[triangle[0]], mesh.points[triangle[1]], mesh.points[triangle[2]] };
  for (int side = 0; side < 3; ++side)
  {
    const int from = edges[side];
    const int to = edges[(side + 1) % 3];
    const bool sharesPoint = std::ranges::count(triangle, from) + std::ranges::count(triangle, to) > 0;
    if (auto place = sharesPoint ? std::nullopt : Piercing(mesh.points[from], mesh.points[to], corners))
    {
      return place;
    }
  }
  return std::nullopt;
}

using CellEntry = std::pair<std::array<int, 3>, int>;

/** Each triangle with each cell of a grid that its box touches, sorted by cell. */
std::vector<CellEntry> SortIntoCells(const Mesh & mesh, const std::vector<Box> & boxes)
{
  // Cells of twice the mean box hold a few triangles each, and a triangle touches a few cells.
  double cellMm = 0;
  for (const Box & box : boxes)
  {
    cellMm += 2 * box.sizes().maxCoeff() / static_cast<double>(boxes.size());
  }
  const Vector3 origin = mesh.Bounds().min();
  std::vector<CellEntry> entries;
  for (int triangle = 0; triangle < std::ssize(boxes); ++triangle)
  {
    const Eigen::Vector3i first = ((boxes[triangle].min() - origin) / cellMm).cast<int>();
    const Eigen::Vector3i last = ((boxes[triangle].max() - origin) / cellMm).cast<int>();
    for (int x = first.x(); x <= last.x(); ++x)
    {
      for (int y = first.y(); y <= last.y(); ++y)
      {
        for (int z = first.z(); z <= last.z(); ++z)
        {
          entries.push_back({ { x, y, z }, triangle });
        }
      }
    }
  }
  std::ranges::sort(entries);
  return entries;
}
} // namespace

double SmallestAngleDeg(const Vector3 & a, const Vector3 & b, const Vector3 & c)
{
  // It lies between the two longest sides, and is at most 60 degrees, so its sine tells it.
  std::array squares{ (b - a).squaredNorm(), (c - b).squaredNorm(), (a - c).squaredNorm() };
  std::ranges::sort(squares);
  const double twiceArea = (b - a).cross(c - a).norm();
  return twiceArea > 0 ? Degrees(std::asin(twiceArea / std::sqrt(squares[1] * squares[2]))) : 0;
}

std::size_t CountPieces(const Mesh & mesh)
{
  boost::disjoint_sets_with_storage<> pieces(mesh.points.size());
  for (const auto & [a, b, c] : mesh.triangles)
  {
    pieces.union_set(a, b);
    pieces.union_set(a, c);
  }
  std::vector<bool> leadsPiece(mesh.points.size());
  for (const auto & triangle : mesh.triangles)
  {
    leadsPiece[pieces.find_set(triangle[0])] = true;
  }
  return std::count(leadsPiece.begin(), leadsPiece.end(), true);
}

std::optional<Vector3> FindSelfCrossing(const Mesh & mesh)
{
  std::vector<Box> boxes;
  boxes.reserve(mesh.triangles.size());
  for (const auto & [a, b, c] : mesh.triangles)
  {
    boxes.push_back(Box(mesh.points[a]).extend(mesh.points[b]).extend(mesh.points[c]));
  }
  const auto entries = SortIntoCells(mesh, boxes);
  for (auto one = entries.begin(); one != entries.end(); ++one)
  {
    for (auto other = one + 1; other != entries.end() && other->first == one->first; ++other)
    {
      if (!boxes[one->second].intersects(boxes[other->second]))
      {
        continue;
      }
      const auto & first = mesh.triangles[one->second];
      const auto & second = mesh.triangles[other->second];
      for (const auto & place : { EdgeThroughTriangle(mesh, first, second), EdgeThroughTriangle(mesh, second, first) })
      {
        if (place)
        {
          return place;
        }
      }
    }
  }
  return std::nullopt;
}
} // namespace sono
