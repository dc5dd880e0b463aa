#pragma once

#include "sonoGeometry.h"

#include <vector>

namespace sono
{
/** A curve by its length. */
class CatheterPath
{
public:
  /** From -1 to 1 each; with zeros the curve is as smooth as it can be. */
  struct Shape
  {
    double tension = 0;
    double continuity = 0;
    double bias = 0;
  };

  /** The Kochanek-Bartels spline through a few points. Throws unless two of them differ. */
  static CatheterPath Through(const std::vector<Vector3> & points, const Shape & shape);
  /** A smoothing spline along many, whose kinks would turn the frames about. */
  static CatheterPath Along(const std::vector<Vector3> & points, double smoothingMm);

  double LengthMm() const { return m_LengthsMm.back(); }
  /** Of each point that was given to Through(). */
  const std::vector<double> & KnownMm() const { return m_KnownMm; }

  /** Rigid, with z along the path. It turns about z as little as it can. */
  Pose FrameAt(double lengthMm) const;
  /** In 1/mm, over a millimetre. */
  double CurvatureAt(double lengthMm) const;

private:
  explicit CatheterPath(const std::vector<Vector3> & dense);

  std::vector<Pose> m_Frames;
  std::vector<double> m_LengthsMm;
  std::vector<double> m_KnownMm;
};

/** Points seen in two X-ray views that are turned about their common vertical axis, as parallel projections. */
struct BiplaneViews
{
  std::vector<Vector2> front = {};
  std::vector<Vector2> side = {};
  Vector2 pixelMm = Vector2::Zero(); // of each view, from a marker of known size
  double angleDeg = 90;
};

struct BiplanePoints
{
  std::vector<Vector3> points;
  double disagreementMm = 0; // RMS, of the two views' heights
};

/** x runs along the front view's columns, y along its rows, and z away from its viewer. The side view's columns run
 * along z, if the angle is 90 degrees. */
BiplanePoints Triangulate(const BiplaneViews & views);
} // namespace sono
