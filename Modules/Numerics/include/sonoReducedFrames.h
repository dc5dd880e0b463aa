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
    if (!(pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() < m_LastPixel.x() && pixel.y() < m_LastPixel.y()))
    {
      return Eigen::Array4f::Constant(NAN);
    }
    const Eigen::Array2i corner = pixel.cast<int>();
    const Eigen::Array2f share = pixel - corner.cast<float>();
    const Eigen::Array4f * left = &m_Columns(corner.y(), corner.x());
    const Eigen::Array4f * right = left + m_Columns.columns;
    const Eigen::Array4f above = left[0] + share.x() * (right[0] - left[0]);
    return above + share.y() * (left[1] + share.x() * (right[1] - left[1]) - above);
  }

  /** Just within the plane. Its first column is as far to the other side, or further. */
  float LastColumnMm() const { return m_FirstMm.x() + (m_LastPixel.x() - 0.01F) / m_PerMm.x(); }

private:
  Raster<Eigen::Array4f> m_Columns; // each in a row of its own, since lines through a frame mostly run down
  Eigen::Array2f m_LastPixel = Eigen::Array2f::Zero();
  Eigen::Array2f m_FirstMm = Eigen::Array2f::Zero();
  Eigen::Array2f m_PerMm = Eigen::Array2f::Ones();
};

/** The image areas of a sweep's usable frames, in larger pixels and with NaN outside the mask. */
struct ReducedFrames
{
  /** The pixels become about `wantedMm`, or stay as they are if they are larger. Throws if there are too few of them.
   */
  ReducedFrames(const Sweep & sweep, const Vector2 & sweepPixelMm, double wantedMm);

  /** Of these frames only, which ascend. `change` may alter each image area before it is reduced. */
  ReducedFrames(const Sweep & sweep, const Vector2 & sweepPixelMm, double wantedMm, std::vector<std::size_t> chosen,
                const std::function<void(Plane &)> & change = nullptr);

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
