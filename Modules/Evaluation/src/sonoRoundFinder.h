#pragma once

#include "sonoGeometry.h"

#include <functional>
#include <vector>

namespace sono
{
struct Round
{
  Vector3 centre;
  double radiusMm = 0; // where the grey is halfway; along the short axis, if it is an ellipse
  double contrast = 0;
};

/** Finds discs in a plane (z = 0), or balls in a volume, that are darker or brighter than all around them. */
class RoundFinder
{
public:
  /** `greyAt` should be smoothed by SmoothingMm(); NaN means no value. */
  RoundFinder(std::function<float(const Vector3 &)> greyAt, double radiusMm, bool inPlane);

  static double SmoothingMm(double radiusMm) { return 0.12 * radiusMm; }
  static double SearchStepMm(double radiusMm) { return radiusMm / 3; }

  /** Searches from these places, which should cover the image in steps of SearchStepMm(). The strongest comes first. */
  std::vector<Round> Find(std::span<const Vector3> places, std::size_t most) const;

private:
  double Likelihood(const Vector3 & place) const;
  std::optional<Round> Fit(Vector3 centre) const;
  std::optional<double> RimAlong(const Vector3 & centre, const Vector3 & direction, double inside,
                                 double outside) const;

  std::function<float(const Vector3 &)> m_GreyAt;
  double m_RadiusMm;
  int m_Dimensions;
  std::vector<Vector3> m_FewAxes; // each is used in both directions
  std::vector<Vector3> m_ManyAxes;
};
} // namespace sono
