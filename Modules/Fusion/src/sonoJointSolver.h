#pragma once

#include "sonoHandPrior.h"
#include "sonoLineEquations.h"

namespace sono
{
/** Whether the crossing of a transversal and a longitudinal frame counts, by their positions in their stacks. */
using LineChoice = std::function<bool(std::size_t, std::size_t)>;

struct Descent
{
  int mostSteps; // bounds the time. A start needs more of them than a solution that has only been disturbed
  LineChoice counts = nullptr; // by default all crossings count
};

/** Moves all key frames together so that they show the same along the lines where they cross.
 *
 *  The problem has a few hundred unknowns, and each pair's equations are summed in the 7 that they depend on, so this
 * is Gauss and Newton's method on a dense matrix. A general solver would carry each sample's 14 derivatives instead. */
class JointSolver
{
public:
  JointSolver(const Stacks & stacks, Arrangement start, Hand hand = Hand::Usual);

  const Arrangement & GetArrangement() const { return m_Now; }
  const Layout & GetLayout() const { return m_Now.layout; }
  const CrossingNoise & GetNoise() const { return m_Noise; }

  /** The frame then follows its neighbours. */
  void LeaveOut(std::size_t frame) { m_Now.layout[frame].used = false; }
  void TakeBack(std::size_t frame) { m_Now.layout[frame].used = true; }
  void HoldAngle(double radians);

  /** Takes damped Gauss-Newton steps until the frames stop moving. */
  void Descend(const Crossings & crossings, const Descent & descent);

  /** RMS errors of each frame that the covariance does not know of. */
  struct Doubts
  {
    std::vector<double> ofRivalsMm; // from other places that fit about as well
    std::vector<double> ofEdgeMm;   // from lying at the other sweep's edge, or beyond it
  };

  /** Restarts each frame from other places, which gets it out of a local minimum. */
  Doubts Reseat(const Crossings & crossings, double likeness);

  /** Estimates the hand's jitter, wander and drift from the last descent. */
  void LearnHand() { m_Prior.Learn(m_Now, Covariance()); }

  /** Of all unknowns. Only the share `reliability` of the images' gradients comes from anatomy. The rest is speckle,
   *  which would make the covariance too small. */
  Eigen::MatrixXd Covariance(double reliability = 1) const;

private:
  void AddCrossingsToAngle(Eigen::VectorXd & slope);

  /** Sets the curvature, and returns the slope. */
  Eigen::VectorXd Linearise(const Crossings & crossings, const LineChoice & counts);

  const Stacks * m_Stacks;
  Arrangement m_Now;
  HandPrior m_Prior;
  CrossingNoise m_Noise;
  Eigen::MatrixXd m_Curvature;
  Eigen::MatrixXd m_PriorCurvature; // its part of that
};

} // namespace sono
