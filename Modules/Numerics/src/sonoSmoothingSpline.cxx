#include "sonoSmoothingSpline.h"
#include "sonoError.h"

namespace sono
{
SmoothingSpline::SmoothingSpline(double from, double to, double knotStep, const std::vector<double> & places,
                                 const Eigen::VectorXd & weights, double stiffness)
  : m_From(from)
  , m_Weights(weights)
{
  RequirePositive(to - from, "The length of a spline");
  const auto steps = std::max(2, static_cast<int>(std::ceil((to - from) / knotStep)));
  m_Step = (to - from) / steps;
  m_Sampling.resize(std::ssize(places), steps + 1);
  std::vector<Eigen::Triplet<double>> entries;
  for (int sample = 0; sample < std::ssize(places); ++sample)
  {
    const double knot = KnotOf(places[sample]);
    const int before = std::min(static_cast<int>(knot), steps - 1);
    entries.emplace_back(sample, before, before + 1 - knot);
    entries.emplace_back(sample, before + 1, knot - before);
  }
  m_Sampling.setFromTriplets(entries.begin(), entries.end());

  entries.clear();
  for (int i = 0; i < 3 * (steps - 1); ++i)
  {
    entries.emplace_back(i / 3, i / 3 + i % 3, i % 3 == 1 ? -2 : 1);
  }
  Eigen::SparseMatrix<double> bends(steps - 1, steps + 1);
  bends.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseMatrix<double> weighted = m_Sampling.transpose() * weights.asDiagonal();
  m_Solver.compute(weighted * m_Sampling +
                   stiffness / std::pow(m_Step, 3) * Eigen::SparseMatrix<double>(bends.transpose() * bends));
}

Eigen::RowVectorXd SmoothingSpline::At(const Eigen::MatrixXd & knots, double place) const
{
  const double knot = KnotOf(place);
  const auto before = std::min(static_cast<Eigen::Index>(knot), Knots() - 2);
  return knots.row(before) + (knot - static_cast<double>(before)) * (knots.row(before + 1) - knots.row(before));
}

Eigen::VectorXd SmoothingSpline::LeftOutDistances(const Eigen::MatrixXd & values) const
{
  // Leaving a sample out divides its residual by one less its own leverage.
  Eigen::VectorXd distances = (values - AtPlaces(Fit(values))).rowwise().norm();
  const Eigen::SparseMatrix<double> columns = m_Sampling.transpose();
  for (Eigen::Index sample = 0; sample < distances.size(); ++sample)
  {
    const Eigen::VectorXd column = columns.col(sample);
    distances[sample] /= std::max(1e-3, 1 - m_Weights[sample] * column.dot(m_Solver.solve(column)));
  }
  return distances;
}
} // namespace sono
