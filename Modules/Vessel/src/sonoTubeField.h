#pragma once

#include "sonoVesselModel.h"

namespace sono
{
using CapPlane = Eigen::Hyperplane<double, 3>;

/** The distance from the surface of a row of rings, measured in their planes; below 0 inside. */
class TubeField
{
public:
  /** The caps face outwards. An end without one is closed by its ring. */
  TubeField(const std::vector<Ring> & rings, const std::array<std::optional<CapPlane>, 2> & caps);

  double At(const Vector3 & point) const;
  /** The end whose cap the point lies on. */
  std::optional<int> CapAt(const Vector3 & point, double toleranceMm) const;

private:
  using Edges = Eigen::Array<float, ringVertices, 1>;
  struct Station
  {
    Vector3 centre;
    Matrix3 toPlane;
    Edges x, y, alongX, alongY, perSquared;
    double Height(const Vector3 & point) const { return toPlane.row(2).dot(point - centre); }
    double Distance(const Vector3 & offset) const;
  };

  int NearestStation(const Vector3 & point) const;
  bool IsNearEnd(int station, int end) const;

  std::vector<Station> m_Stations;
  Eigen::Matrix3Xf m_Milestones;
  std::array<CapPlane, 2> m_Ends;
  std::array<bool, 2> m_Capped;
  double m_WidestMm = 0;
};
} // namespace sono
