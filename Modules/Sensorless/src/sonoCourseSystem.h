#pragma once

#include "sonoFramePairs.h"

#include <Eigen/SparseCholesky>

namespace sono
{
/** For each frame, three numbers whose differences are the moves between frames. */
using Course = Eigen::Matrix<double, Eigen::Dynamic, 3>;

inline Vector3 DifferenceOf(const Course & course, const FramePair & pair)
{
  return (course.row(pair.to) - course.row(pair.from)).transpose();
}

/** Least squares on the differences of a course, which starts at 0. */
class CourseSystem
{
public:
  /** `steadiness` weighs changes of speed, and so bridges frames that match no other. */
  CourseSystem(Eigen::Index frames, const Vector3 & steadiness);

  /** Adds the normal equations of the move between a pair's frames. */
  void Add(const FramePair & pair, const Matrix3 & normal, const Vector3 & wanted);
  Course Solve();

  /** After Solve: the covariance of every unknown with the first number's change between two frames, for errors of
   * variance 1. So it also tells how much that change follows what an equation wants. */
  Course CovarianceWithMove(Eigen::Index from, Eigen::Index to) const;

private:
  void AddBlock(Eigen::Index row, Eigen::Index column, const Matrix3 & block);
  Course SolveFor(const Eigen::VectorXd & wanted) const;

  std::vector<Eigen::Triplet<double>> m_Entries;
  Eigen::VectorXd m_Wanted;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>> m_Solver;
};

/** Across, down and roll, from all pairs together. */
Course InPlaneCourse(const FramePairs & all);
} // namespace sono
