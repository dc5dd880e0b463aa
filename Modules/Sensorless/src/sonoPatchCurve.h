#pragma once

#include "sonoGeometry.h"

namespace sono
{
/** How one patch decorrelates:  floor + (1 - floor) exp(-r^exponent),  r^2 = distance^2 + tilt^2 + noise^2.
 *
 * In a Gaussian beam a move across the plane, a tilt and noise each multiply the echoes' correlation by a Gaussian, so
 * their squares add, each in its own unit. The floor is what anatomy still correlates by once the speckle is lost. */
class PatchCurve
{
public:
  /** A tilt puts a slope of phase across the beam. This one decorrelates as much as a move by one width does. It is
   * about 0.13 wavelengths over the width, here for 7.5 MHz and 0.4 mm, and is not calibrated. */
  static inline const double usualTiltUnit = Radians(3.7);

  /** `top` is the correlation at no distance. Above 1 it is no noise, and stretches the curve. */
  PatchCurve(double widthMm, double exponent, double top = 1, double floor = 0)
    : m_WidthMm(widthMm)
    , m_Exponent(exponent)
    , m_Top(top)
    , m_Floor(floor)
    , m_Height(std::max(top, 1.0) - floor)
    , m_NoiseSquared(RadiusSquaredAt(top))
  {
  }

  struct Point
  {
    double correlation;
    double slopePerMm;
    double share; // of the way from the floor to the top
  };
  Point At(double distanceMm, double tilt, double tiltUnit = usualTiltUnit) const
  {
    const double distance = distanceMm / m_WidthMm;
    const double radiusSquared = distance * distance + std::pow(tilt / tiltUnit, 2) + m_NoiseSquared;
    const double power = std::pow(radiusSquared, m_Exponent / 2);
    const double aboveFloor = m_Height * std::exp(-power);
    const double slope = radiusSquared == 0 ? 0 : -aboveFloor * m_Exponent * power * distance / radiusSquared;
    return { m_Floor + aboveFloor, slope / m_WidthMm, aboveFloor / (m_Top - m_Floor) };
  }

  /** Without a tilt. */
  double DistanceMmAt(double correlation) const
  {
    return m_WidthMm * std::sqrt(std::max(0.0, RadiusSquaredAt(correlation) - m_NoiseSquared));
  }

  double WidthMm() const { return m_WidthMm; }
  double Floor() const { return m_Floor; }

private:
  double RadiusSquaredAt(double correlation) const
  {
    // Below this the curve is flat to within a patch's scatter, and its inverse would run away.
    constexpr double lowestShare = 0.02;
    const double share = std::clamp((correlation - m_Floor) / m_Height, lowestShare, 1.0);
    return std::pow(std::log(1 / share), 2 / m_Exponent);
  }

  double m_WidthMm;
  double m_Exponent;
  double m_Top;
  double m_Floor;
  double m_Height;
  double m_NoiseSquared;
};
} // namespace sono
