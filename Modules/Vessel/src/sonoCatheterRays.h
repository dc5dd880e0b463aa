#pragma once

#include "sonoCatheter.h"
#include "sonoPolygon.h"
#include "sonoSignal.h"

namespace sono::intravascular
{
// 3.75 degrees apart, which is finer than the beam of any catheter.
constexpr int rayCount = 96;

inline Vector2 DirectionOfRay(int ray)
{
  return DirectionAt(static_cast<double>(ray) / rayCount);
}

/** The usable frames as the ranks of their greys, in cells along rays that start at the ring's edge. A cell is a fixed
 * share of the field's radius, since a catheter that sees further resolves less. Place p lies between the cells p - 1
 * and p. */
class Rays
{
public:
  Rays(const Sweep & sweep, const Vector2 & centre, const CatheterRing & ring, const Vector2 & pixelSizeMm,
       const Progress & progress);

  std::size_t Count() const { return m_Frames.size(); }
  std::size_t FrameOf(std::size_t image) const { return m_Frames[image]; }
  /** Enough images to learn from, spread over the sweep. */
  std::vector<std::size_t> SomeImages() const;

  /** A row for each ray, from 0 to 1; NaN outside the mask. */
  Plane RanksOf(std::size_t image) const;

  const CatheterRing & Ring() const { return m_Ring; }
  int Cells() const { return m_Ranks.front().columns; }
  double CellMm() const { return m_CellMm; }
  Signal RadiiMmAt(const Signal & places) const { return m_Ring.edgeMm + m_CellMm * places; }
  Signal PlacesAt(const Signal & radiiMm) const { return (radiiMm - m_Ring.edgeMm) / m_CellMm; }

private:
  std::vector<std::size_t> m_Frames;
  CatheterRing m_Ring;
  double m_CellMm;
  std::vector<Raster<std::uint8_t>> m_Ranks; // a byte for each, since a pullback has thousands of frames
};

/** Means over runs of cells of one ray. */
class RayMeans
{
public:
  RayMeans(const Plane & plane, int ray);

  /** From `first` to before `end`, of the cells that are known; `otherwise` if none is. */
  float Over(int first, int end, float otherwise = NAN) const
  {
    const int last = static_cast<int>(m_Sums.size()) - 1;
    const Eigen::Array2f sum = m_Sums[std::clamp(end, 0, last)] - m_Sums[std::clamp(first, 0, last)];
    return sum[1] > 0 ? sum[0] / sum[1] : otherwise;
  }

private:
  std::vector<Eigen::Array2f> m_Sums; // of the values, and their count
};

/** 0 up to `from`, 1 from `to` on, and linear between. */
inline double Ramp(double value, double from, double to)
{
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}
} // namespace sono::intravascular
