#pragma once

#include "sonoConvolution.h"
#include "sonoReducedFrames.h"

namespace sono
{
/** A grid of square pixels in an image. Places are millimetres, as in ReducedFrames. */
struct ImageWindow
{
  Vector2 centreMm;
  double pixelMm;
  Eigen::Array2i size;

  Vector2 PlaceOf(const Vector2 & pixel) const
  {
    return centreMm + pixelMm * (pixel.array() - (size.cast<double>() - 1) / 2).matrix();
  }
};

/** The usable frames, as the networks see them. */
class ArteryImages
{
public:
  /** The radius of the arteries that the networks learnt from, in the middle of their range. */
  static constexpr double learntRadiusMm = 3.3;
  /** With fewer pixels to its radius, an artery is too coarse to outline. */
  static constexpr double fewestRadiusPixels = 4;

  ArteryImages(const Sweep & sweep, const Vector2 & pixelMm, double usualRadiusMm);

  std::size_t Count() const { return m_Scores.Count(); }
  std::size_t FrameOf(std::size_t image) const { return m_Scores.numbers[image]; }
  Eigen::AlignedBox2d Extent() const { return { m_Scores.firstPixelMm, m_Scores.firstPixelMm + m_Scores.sizeMm }; }
  /** How much larger than the learnt ones the artery is expected to be. */
  double Scale() const { return m_Scale; }

  /** The first `channels` of: the greys' scores, standardised in the window; 1 where they are known; 1 for flow. */
  FeatureMaps Cut(std::size_t image, const ImageWindow & window, int channels) const;

  /** The place in another image that lies across from this one. Without poses it is the same. */
  Vector2 Carried(const Vector2 & placeMm, std::size_t from, std::size_t to) const;
  /** How far the probe has travelled. Without poses, frames count as a quarter of a millimetre apart. */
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
  struct ImagePoses
  {
    Pose toWorld, toImage;
  };

  double m_Scale;
  std::optional<ReducedFrames> m_Flow;
  ReducedFrames m_Scores;
  Pose m_StoredToLocal;
  std::vector<std::optional<ImagePoses>> m_Poses;
  std::vector<double> m_PositionsMm;
};

/** Left and right exchanged. A network is asked both ways, which evens out its errors. */
FeatureMaps Mirrored(const FeatureMaps & maps);

inline float ProbabilityOf(float logOdds)
{
  return 1 / (1 + std::exp(-logOdds));
}
} // namespace sono
