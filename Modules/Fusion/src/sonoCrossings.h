#pragma once

#include "sonoLayout.h"

namespace sono
{
/** A frame's smoothed picture, and where it is thought to be. */
struct PlacedPlane
{
  const SlopedPlane & plane;
  const Placement & place;
};

/** What a transversal and a longitudinal frame show at one place on the line where they cross. */
struct CrossingSample
{
  /** What each frame's four values are. */
  enum Part
  {
    Grey,
    Across, // the grey's slope, for each millimetre
    Down,
    ShareOfSqueeze
  };

  int row;
  Eigen::Array4f first;
  Eigen::Array4f second;
};

/** The line where two frames cross, by the depth in the first. */
struct CrossingLine
{
  CrossingLine(const Placement & firstFrame, const Placement & secondFrame);

  Matrix3 first; // the frames' axes
  Matrix3 second;
  double squareness; // the cosine between the first's columns and the second's normal
  Vector3 top;
  Vector3 perDepth;
  Eigen::Array4f places; // across and down in the first frame, and then in the second
  Eigen::Array4f placesPerDepth;
};

/** Both sweeps at one smoothing, and what they show along the lines where their frames cross. */
class Crossings
{
public:
  enum Level
  {
    Coarse,
    Middle, // at which a fit is judged
    Finest
  };
  Crossings(const Stacks & stacks, Level level);

  int Rows() const { return m_Rows; }
  double StepMm() const { return m_StepMm; }
  double SmoothingMm() const { return m_SigmaMm.maxCoeff(); }
  double Scale() const { return m_Scale; }

  /** How far aside a frame may seem to lie, since the other's beam is thick. */
  double VaguenessMm() const { return m_VaguenessMm; }

  /** Smooths frames as the keys were. It overwrites them. */
  std::vector<SlopedPlane> Prepare(ReducedFrames & frames) const;
  PlacedPlane OfKey(const Placement & key) const { return { m_Planes[key.sweep][key.position], key }; }

  /** Wherever both frames show the line. */
  void Sample(const CrossingLine & line, const PlacedPlane & first, const PlacedPlane & second,
              std::vector<CrossingSample> & samples) const;

private:
  std::array<std::vector<SlopedPlane>, 2> m_Planes;
  double m_Scale;
  Vector2 m_SigmaMm;
  double m_BeamMm = 0;
  double m_VaguenessMm;
  double m_StepMm;
  int m_Rows;
};
} // namespace sono
