#pragma once

#include "sonoScanner.h"

namespace sono
{
/** The probe's lines and the samples along them, as columns and rows. For a linear probe they are the pixels. */
class BeamGrid
{
public:
  explicit BeamGrid(const Probe & probe);

  int lines;
  int samples;
  double sampleMm;

  /** In the probe's plane. */
  Vector2 PointAt(double line, double sample) const;
  Vector2 DirectionOf(double line) const;

  /** The line and the sample of a point in the probe's plane. */
  Eigen::Vector2f Locate(float x, float y) const
  {
    if (m_Radius == 0)
    {
      return { x * m_PerLine + m_MiddleLine, y * m_PerSample };
    }
    // The series of the arc tangent settles fast for half the angle, and takes a fraction of the library's time.
    const float radius = std::sqrt(x * x + (y + m_Radius) * (y + m_Radius));
    const float t = std::clamp(x / (radius + y + m_Radius + 1e-9F), -0.6F, 0.6F);
    const float s = t * t;
    const float angle = 2 * t * (1 - s * (1 / 3.0F - s * (1 / 5.0F - s * (1 / 7.0F - s / 9))));
    return { angle * m_PerLine + m_MiddleLine, (radius - m_Radius) * m_PerSample };
  }

  double LineSpacingMm(double sample) const { return (m_Radius == 0 ? 1 : m_Radius + sample * sampleMm) / m_PerLine; }
  Eigen::AlignedBox2d Extent() const;

private:
  float m_Radius;
  float m_PerLine; // per millimetre, or per radian of a convex probe
  float m_PerSample;
  float m_MiddleLine;
};
} // namespace sono
