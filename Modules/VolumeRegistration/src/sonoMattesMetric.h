#pragma once

#include "sonoVolume.h"

namespace sono
{
using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix6 = Eigen::Matrix<double, 6, 6>;

/** Grey values in bins. The few darkest and brightest share the outer ones. */
struct Bins
{
  static constexpr int count = 32;

  explicit Bins(const Volume & volume);
  bool IsUniform() const { return perGrey == 0; }

  /** From 1 to count - 2, which leaves room for the cubic window. */
  float Of(float grey) const { return std::clamp((grey - darkest) * perGrey, 0.0F, count - 3.001F) + 1; }

  float darkest = 0;
  float perGrey = 0;
};

/** Points of the fixed volume, from its centre and along its axes, with their bins. */
struct FixedSamples
{
  /** Spread evenly. Favouring edges would also favour the bias that a difference in blur gives them. */
  FixedSamples(const Volume & fixed, const Pose & localToWorld, std::size_t count);

  struct Point
  {
    Eigen::Vector3f place;
    float bin;
  };
  std::vector<Point> points;
};

/** Mutual information with Parzen windows (Mattes et al., 2003), and its slope. ITK's metric spends most of its time on
 *  virtual calls for each sample; this one does the same sums in a plain loop. */
class MattesMetric
{
public:
  /** Keeps the samples that lie well within the moving volume at `localToMoving`, so that none comes or goes later. */
  MattesMetric(const FixedSamples & samples, const Volume & moving, const Bins & bins, const Pose & localToMoving);

  std::size_t Samples() const { return m_Points.size(); }

  struct Value
  {
    double nats = 0;
    Vector6 slope = Vector6::Zero();     // for a small turn and shift of the samples, before `localToMoving`
    Matrix6 curvature = Matrix6::Zero(); // up to a factor; only on request
  };
  Value At(const Pose & localToMoving, bool withCurvature = false);

private:
  /** The bin and its slope along the voxel axes; NaN where there is no value. */
  Eigen::Vector4f Probe(const Eigen::Vector3f & index) const;

  std::vector<FixedSamples::Point> m_Points;
  std::vector<Eigen::Vector4f> m_Probed;
  Grid m_Grid;
  Pose m_WorldToIndex;
  const float * m_Values;
  Bins m_Bins;
};
} // namespace sono
