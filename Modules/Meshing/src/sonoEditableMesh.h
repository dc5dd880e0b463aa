#pragma once

#include "sonoPartedMesh.h"

#include <boost/container/small_vector.hpp>

namespace sono
{
/** A closed, oriented surface whose edges can be split, collapsed and flipped. It stays closed and oriented, and keeps
 *  its topology. Points and triangles keep their numbers; one that is removed leaves a gap. */
class EditableMesh
{
public:
  using Triangle = std::array<int, 3>;
  using Few = boost::container::small_vector<int, 8>; // a point has about six neighbours

  /** The edge from `from` to `to`, with the triangles (from, to, left) and (to, from, right). */
  struct Edge
  {
    int from, to, left, right;
    int leftTriangle, rightTriangle;
  };

  explicit EditableMesh(const PartedMesh & surface);
  /** Without the gaps. */
  PartedMesh Compacted() const;

  std::vector<Vector3> points;

  int TriangleSlots() const { return static_cast<int>(m_Triangles.size()); }
  bool HasTriangle(int triangle) const { return m_Triangles[triangle][0] >= 0; }
  const Triangle & CornersOf(int triangle) const { return m_Triangles[triangle]; }
  /** Empty for a point that was removed. */
  const Few & TrianglesAround(int point) const { return m_Around[point]; }
  /** The two corners that follow the point in the triangle. */
  std::array<int, 2> OtherCorners(int triangle, int point) const;
  Few Neighbours(int point) const;
  /** The one that starts at this corner of the triangle. */
  Edge EdgeOf(int triangle, int corner) const;

  /** Along the normal, and as long as the area. */
  Vector3 AreaVector(const Triangle & corners) const;
  Vector3 NormalAt(int point) const;

  /** Returns the new point, in the edge's middle. */
  int Split(const Edge & edge);
  bool CanCollapse(const Edge & edge) const;
  /** Removes one end of the edge, and joins its triangles to the other. */
  void Collapse(const Edge & edge, int removed);
  bool CanFlip(const Edge & edge) const;
  /** The edge then joins `left` and `right`. */
  void Flip(const Edge & edge);

private:
  void AddTriangle(const Triangle & corners, int part);
  void ReplaceCorner(int triangle, int old, int fresh);

  std::vector<Triangle> m_Triangles;
  std::vector<int> m_Parts;
  std::vector<Few> m_Around;
  std::vector<std::string> m_Names;
};
} // namespace sono
