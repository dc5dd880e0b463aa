#pragma once

#include "sonoLayout.h"

namespace sono
{
/** A frame's unknowns: a turn about its face and a shift, along the world's axes; its offset; its gain. */
constexpr int unknowns = 8;
using Vector8 = Eigen::Matrix<double, unknowns, 1>;
using Matrix8 = Eigen::Matrix<double, unknowns, unknowns>;

/** Both sweeps at one smoothing, and what they show along the lines where their frames cross. */
class Crossings
{
public:
  enum Level
  {
    Coarse,
    Middle,
    Finest // at which a fit is finished and judged
  };
  Crossings(const Stacks & stacks, Level level);

  struct Sample
  {
    int row;
    float first; // in the transversal frame, and in the longitudinal one, with their offsets and gains
    float second;
  };

  /** The places along a line, and how many of them go to one independent measurement. */
  int Rows() const { return m_Rows; }
  static constexpr double redundancy = 4;

  double SmoothingMm() const { return m_SmoothingMm; }

  std::vector<Sample> Samples(const Placement & first, const Placement & second) const;

  /** The mean squared difference, within each frame, between two lines that far apart around the crossing. */
  double DifferenceAside(const Placement & first, const Placement & second, double asideMm) const;

  /** Robust, on a fixed scale, and with places that a frame does not show charged as a poor match. So layouts can be
   *  compared by it. */
  double Cost(const Placement & first, const Placement & second) const;

  /** The normal equations for a turn about the world's origin, a shift, an offset and a gain of the first frame against
   *  the second, with Cauchy's weights for differences of the size `noise`. */
  struct Sums
  {
    Matrix8 curvature = Matrix8::Zero();
    Vector8 slope = Vector8::Zero();
    /** For the mean squared difference where the frames have slopes. Still water would make the noise look small. */
    double squares = 0;
    double weights = 0;
  };
  Sums Linearise(const Placement & first, const Placement & second, double noise) const;

private:
  template <typename Visit>
  void Walk(const Placement & first, const Placement & second, Visit visit) const;

  /** From 1 down to 0 where a frame changes so fast across that the other's thickness makes it show something else. */
  float TrustIn(const Eigen::Array4f & first, const Eigen::Array4f & second, float noise) const
  {
    return 1 / (1 + (first[1] * first[1] + second[1] * second[1]) * m_VaguenessMm * m_VaguenessMm / (noise * noise));
  }

  std::array<std::vector<SlopedPlane>, 2> m_Planes;
  std::array<float, 2> m_HalfWidthMm = {};
  double m_SmoothingMm;
  float m_VaguenessMm;
  float m_OverhangMm;
  double m_StepMm;
  int m_Rows;
};
} // namespace sono
