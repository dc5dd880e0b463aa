#pragma once

#include "sonoArrangement.h"
#include "sonoSeriesPrior.h"

#include <Eigen/SparseCore>

namespace sono
{
/** What a descent starts from. It then learns better. */
enum class Hand
{
  Usual,
  Steady // a motor, or a guide
};

/** What is known of the frames' places without their crossings: how a hand moves, how long the differences between
 *  frames make each sweep, and how the speckle moves in a clip. It decides what the crossings leave open. */
class HandPrior
{
public:
  /** Wide enough for the start. */
  HandPrior(const Stacks & stacks, const Arrangement & start, Hand hand);

  /** The angle is then no longer estimated. */
  void HoldAngle(double radians);

  /** Adds to the normal equations. */
  void AddTo(const Arrangement & now, Eigen::MatrixXd & curvature, Eigen::VectorXd & slope) const;

  /** Takes the sizes of the hand's errors from a solution and its covariance. */
  void Learn(const Arrangement & now, const Eigen::MatrixXd & covariance);

private:
  /** Values along a sweep, and their slopes by the unknowns. */
  struct Series
  {
    Eigen::VectorXd values;
    Eigen::SparseMatrix<double, Eigen::RowMajor> slopes;
  };

  /** In the order of the priors. */
  std::vector<Series> SeriesOf(const Arrangement & now) const;
  void AddSeriesOfHand(const Arrangement & now, int sweep, std::vector<Series> & all) const;
  void AddSeriesOfSpeckle(const Arrangement & now, int sweep, std::vector<Series> & all) const;
  void AddOrder(const Series & advances, int sweep, Eigen::MatrixXd & curvature, Eigen::VectorXd & slope) const;
  std::size_t IndexOf(int sweep, int which) const;
  void AddLength(const Arrangement & now, int sweep, Eigen::MatrixXd & curvature, Eigen::VectorXd & slope) const;

  const Stacks * m_Stacks;
  std::vector<SeriesPrior> m_Priors;
  double m_Angle;
  double m_AngleDeviation;
};
} // namespace sono
