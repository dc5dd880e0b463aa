#pragma once

#include "sonoPolygon.h"
#include "sonoReducedFrames.h"

namespace sono
{
/** The usable frames, smoothed, from about 0 for blood to 1 for the brightest echoes, and 0 outside the mask. Places
 * are millimetres, as in ReducedFrames. */
class ArteryImages
{
public:
  ArteryImages(const Sweep & sweep, const Vector2 & pixelMm);

  std::size_t Count() const { return m_Frames.Count(); }
  std::size_t FrameOf(std::size_t image) const { return m_Frames.numbers[image]; }
  Eigen::AlignedBox2d Extent() const { return { m_Frames.firstPixelMm, m_Frames.firstPixelMm + m_Frames.sizeMm }; }

  float At(std::size_t image, const Vector2 & placeMm) const
  {
    const Eigen::Vector2f pixel = (placeMm - m_Frames.firstPixelMm).cwiseProduct(m_PerMm).cast<float>();
    return Sample(m_Frames.planes[image], pixel.x(), pixel.y());
  }

  /** Smoothed more, and as its square root, which lifts dim walls. */
  Plane Coarse(std::size_t image, double stepMm) const;

  /** The place in another image that lies across from this one. Without poses it is the same. */
  Vector2 Carried(const Vector2 & placeMm, std::size_t from, std::size_t to) const;
  /** The way that the probe has gone. Without poses, frames count as a quarter of a millimetre apart. */
  double PositionMm(std::size_t image) const { return m_PositionsMm[image]; }

  Vector2 FromStored(const Vector2 & pixel) const
  {
    return (m_StoredToLocal * Vector3(pixel.x(), pixel.y(), 0)).head<2>();
  }
  Vector2 ToStored(const Vector2 & placeMm) const
  {
    return (m_StoredToLocal.inverse() * Vector3(placeMm.x(), placeMm.y(), 0)).head<2>();
  }

private:
  ReducedFrames m_Frames;
  Vector2 m_PerMm;
  Pose m_StoredToLocal;
  std::vector<std::optional<Pose>> m_LocalToWorld;
  std::vector<double> m_PositionsMm;
};
} // namespace sono
