#pragma once

#include "sonoSweep.h"

namespace sono
{
/** Bilinear, among pixels of four values that lie `strides` apart across and down. NaN outside. */
inline Eigen::Array4f ReadBetweenPixels(const Eigen::Array4f * pixels, const std::array<std::ptrdiff_t, 2> & strides,
                                        const Eigen::Array2f & lastPixel, const Eigen::Array2f & pixel)
{
  if (!(pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() < lastPixel.x() && pixel.y() < lastPixel.y()))
  {
    return Eigen::Array4f::Constant(NAN);
  }
  const auto [across, down] = strides;
  const Eigen::Array2i corner = pixel.cast<int>();
  const Eigen::Array2f share = pixel - corner.cast<float>();
  const Eigen::Array4f * upper = pixels + corner.x() * across + corner.y() * down;
  const Eigen::Array4f * lower = upper + down;
  const Eigen::Array4f above = upper[0] + share.x() * (upper[across] - upper[0]);
  const Eigen::Array4f below = lower[0] + share.x() * (lower[across] - lower[0]);
  return above + share.y() * (below - above);
}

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
    return ReadBetweenPixels(m_Columns.values.data(), { m_Columns.columns, 1 }, m_LastPixel, pixel);
  }

  /** Just within the plane. Its first column is as far to the other side, or further. */
  float LastColumnMm() const
  {
    constexpr float inwardPixels = 0.01F; // more than a rounding error
    return m_FirstMm.x() + (m_LastPixel.x() - inwardPixels) / m_PerMm.x();
  }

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
