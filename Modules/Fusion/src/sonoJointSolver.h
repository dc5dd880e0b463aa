#pragma once

#include "sonoHandPrior.h"

namespace sono
{
/** Moves all frames together so that they show the same along the lines where they cross.
 *
 *  The problem has a few hundred unknowns, and each pair's equations are summed in the 8 that they depend on, so this
 * is Gauss and Newton's method on a dense matrix. A general solver would carry each sample's 16 derivatives instead. */
class JointSolver
{
public:
  JointSolver(Layout start, double scale);

  const Layout & GetLayout() const { return m_Layout; }
  void LeaveOut(std::size_t frame) { m_Layout[frame].used = false; }

  void Descend(const Crossings & crossings, int iterations);

  /** Tries each frame in turn at other places, which gets it out of a wrong minimum. */
  void Reseat(const Crossings & crossings);

  /** From the last descent. */
  void LearnHand() { m_Prior.Learn(m_Layout, Covariance()); }
  Eigen::MatrixXd Covariance() const;

  double Cost(const Crossings & crossings) const;

private:
  /** Sets the curvature, and returns the slope. */
  Eigen::VectorXd Linearise(const Crossings & crossings);

  Layout m_Layout;
  double m_Scale;
  HandPrior m_Prior;
  double m_Noise = 0.1;
  Eigen::MatrixXd m_Curvature;
};
} // namespace sono
