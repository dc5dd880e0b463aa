#pragma once

#include "sonoFramePairs.h"
#include "sonoSpeckleCurves.h"

namespace sono
{
/** For each frame, three numbers whose differences are the moves between frames. */
using Course = Eigen::Matrix<double, Eigen::Dynamic, 3>;

/** Across, down and roll, from all pairs together. */
Course InPlaneCourse(const FramePairs & all);

/** Finds each frame's plane: its offset at the middle, and its slopes across and down. All pairs count at once, each
 * by how steep the curve is at its distance, and the misfit is taken in correlation, where the noise is even. */
class ElevationFit
{
public:
  ElevationFit(const FramePairs & all, const SpeckleCurves & curves);

  /** Drops the patches whose distance disagrees with most of their pair's, given these slopes (RANSAC), and fits anew.
   */
  void FilterBySlopes(const Course & known);

  const Course & Planes() const { return m_Planes; }
  /** One standard deviation of the distance from the first plane to the last, from the noise alone. */
  double ScatterMm() const { return m_ScatterMm; }
  /** By how much the adaptation to the tissue changed the way, as a share. */
  double Adaptation() const { return m_Adaptation; }

private:
  /** What tissue that is not pure speckle correlates by at no distance, and at a large one. */
  struct Tissue
  {
    double top = 1;
    double floor = 0;
  };
  struct Equations
  {
    Matrix3 normal = Matrix3::Zero();
    Vector3 wanted = Vector3::Zero();
    double misfit = 0;
  };

  double CurveAt(int patch, double distanceMm) const
  {
    return std::exp(-std::pow(std::abs(distanceMm) / m_WidthsMm[patch], m_Exponent));
  }
  double DistanceOf(std::size_t pair, int patch) const;
  const Tissue & TissueOf(std::size_t pair, int patch) const;
  Equations EquationsOf(std::size_t pair, const Vector3 & difference, double limit) const;
  void PlaceInTurn();
  /** Of the pairs that span a frame: as they are, and with all that follows it mirrored. */
  Vector2 MisfitsAcross(Eigen::Index frame) const;
  void FindSlowTurns();
  void Refine();
  void Adapt();
  double WayMm() const;

  const FramePairs & m_All;
  double m_Exponent;
  std::vector<double> m_WidthsMm;
  std::vector<Vector3> m_Rows;
  std::vector<std::vector<Tissue>> m_Tissue; // by stretch of the sweep, and by patch
  std::vector<std::vector<bool>> m_Dropped;
  Course m_Planes;
  double m_ScatterMm = 0;
  double m_Adaptation = 0;
};
} // namespace sono
