#pragma once

#include "sonoSweep.h"

namespace sono
{
/** A frame ready to be matched: at each pixel the smoothed grey and its slopes for each millimetre, or NaN. Places are
 *  millimetres from the middle of the top edge of the image area. */
class SlopedPlane
{
public:
  SlopedPlane() = default;
  SlopedPlane(const Plane & plane, const Vector2 & firstPixelMm, const Vector2 & pixelMm);

  /** The grey, and its slopes across and down. NaN outside. */
  Eigen::Array4f At(const Eigen::Array2f & placeMm) const
  {
    const Eigen::Array2f pixel = (placeMm - m_FirstMm) * m_PerMm;
    if (!(pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() < static_cast<float>(m_Pixels.columns - 1) &&
          pixel.y() < static_cast<float>(m_Pixels.rows - 1)))
    {
      return Eigen::Array4f::Constant(NAN);
    }
    const Eigen::Array2i corner = pixel.cast<int>();
    const Eigen::Array2f share = pixel - corner.cast<float>();
    const Eigen::Array4f * upper = &m_Pixels(corner.x(), corner.y());
    const Eigen::Array4f * lower = upper + m_Pixels.columns;
    const Eigen::Array4f above = upper[0] + share.x() * (upper[1] - upper[0]);
    return above + share.y() * (lower[0] + share.x() * (lower[1] - lower[0]) - above);
  }

  /** Just within the plane. Its first column is as far to the other side, or further. */
  float LastColumnMm() const { return m_FirstMm.x() + (static_cast<float>(m_Pixels.columns) - 1.01F) / m_PerMm.x(); }

private:
  Raster<Eigen::Array4f> m_Pixels;
  Eigen::Array2f m_FirstMm = Eigen::Array2f::Zero();
  Eigen::Array2f m_PerMm = Eigen::Array2f::Ones();
};

/** The image areas of a sweep's usable frames, in larger pixels and with NaN outside the mask. */
struct ReducedFrames
{
  /** The pixels become about `wantedMm`, or stay as they are if they are larger. Throws if there are too few of them.
   */
  ReducedFrames(const Sweep & sweep, const Vector2 & sweepPixelMm, double wantedMm);

  std::vector<std::size_t> numbers; // in the sweep
  std::vector<Plane> planes;
  Vector2 pixelMm;
  Vector2 firstPixelMm;
  Vector2 sizeMm;

  /** From the sweep's pixels to millimetres from the middle of the top edge of the image area. */
  Pose imageToLocal;

  std::size_t Count() const { return planes.size(); }

  /** Smoothed by these standard deviations, across and down, and shrunk as far as that allows. */
  SlopedPlane Smoothed(std::size_t position, const Vector2 & sigmaMm) const;
  std::vector<SlopedPlane> Smoothed(const Vector2 & sigmaMm) const;
};
} // namespace sono
