#pragma once

#include <Eigen/SparseCholesky>

#include <vector>

namespace sono
{
/** The curve that minimises sum w (y - f(s))^2 + stiffness * integral f''^2, held at even knots. Each row of values is
 * one sample, and each column is fitted alone. Places may repeat, and must be at least two different ones. */
class SmoothingSpline
{
public:
  SmoothingSpline(double from, double to, double knotStep, const std::vector<double> & places,
                  const Eigen::VectorXd & weights, double stiffness);

  /** The stiffness for de Boor's parameter p, with which 1 interpolates. */
  static double StiffnessOf(double p) { return std::max(1e-6, (1 - p) / p); }

  Eigen::Index Knots() const { return m_Sampling.cols(); }
  /** In knots from the first. */
  double KnotOf(double place) const
  {
    return std::clamp((place - m_From) / m_Step, 0.0, static_cast<double>(Knots() - 1));
  }

  Eigen::MatrixXd Fit(const Eigen::MatrixXd & values) const
  {
    return m_Solver.solve(m_Sampling.transpose() * (m_Weights.asDiagonal() * values));
  }
  Eigen::MatrixXd AtPlaces(const Eigen::MatrixXd & knots) const { return m_Sampling * knots; }
  Eigen::RowVectorXd At(const Eigen::MatrixXd & knots, double place) const;

  /** For each sample, its distance from the curve that is fitted without it. */
  Eigen::VectorXd LeftOutDistances(const Eigen::MatrixXd & values) const;

private:
  double m_From;
  double m_Step;
  Eigen::VectorXd m_Weights;
  Eigen::SparseMatrix<double> m_Sampling;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> m_Solver;
};
} // namespace sono
