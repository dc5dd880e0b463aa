#pragma once

#include "sonoEditableMesh.h"

namespace sono
{
/** A point on a surface, and the triangle that it lies in. */
struct Foot
{
  Vector3 point;
  int triangle;
};

/** Finds the nearest point of a surface by walking over it. Unlike a search of the whole space, a walk cannot jump the
 *  narrow gap between two branches. */
class SurfaceProjector
{
public:
  explicit SurfaceProjector(const PartedMesh & surface)
    : m_Surface(surface)
  {
  }

  /** `start` is a triangle near the point. */
  Foot Project(const Vector3 & point, int start) const;

private:
  Vector3 NearestIn(int triangle, const Vector3 & point) const;

  EditableMesh m_Surface;
};
} // namespace sono
