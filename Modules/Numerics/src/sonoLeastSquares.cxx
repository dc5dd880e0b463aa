#include "sonoLeastSquares.h"
#include <Eigen/Eigenvalues>
#include <unsupported/Eigen/LevenbergMarquardt>

namespace sono
{
namespace
{
struct NumericalProblem : Eigen::DenseFunctor<double>
{
  NumericalProblem(const std::function<Eigen::VectorXd(const Eigen::VectorXd &)> & function,
                   const Eigen::VectorXd & start)
    : DenseFunctor(start.size(), function(start).size())
    , residualsOf(function)
  {
  }

  int operator()(const Eigen::VectorXd & unknowns, Eigen::VectorXd & residuals) const
  {
    residuals = residualsOf(unknowns);
    return 0;
  }

  // Eigen's own steps are shares of each unknown, which fails near 0.
  int df(const Eigen::VectorXd & unknowns, Eigen::MatrixXd & jacobian) const
  {
    constexpr double step = 1e-6;
    const Eigen::VectorXd here = residualsOf(unknowns);
    jacobian.resize(values(), inputs());
    for (int i = 0; i < inputs(); ++i)
    {
      jacobian.col(i) = (residualsOf(unknowns + step * Eigen::VectorXd::Unit(inputs(), i)) - here) / step;
    }
    return 0;
  }

  const std::function<Eigen::VectorXd(const Eigen::VectorXd &)> & residualsOf;
};
} // namespace

Eigen::MatrixXd CovarianceOf(const Eigen::MatrixXd & jacobian)
{
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(jacobian.transpose() * jacobian);
  return solver.eigenvectors() * solver.eigenvalues().cwiseMax(1e-14).cwiseInverse().asDiagonal() *
         solver.eigenvectors().transpose();
}

LeastSquaresFit FitLeastSquares(const std::function<Eigen::VectorXd(const Eigen::VectorXd &)> & residualsOf,
                                Eigen::VectorXd start)
{
  NumericalProblem problem(residualsOf, start);
  Eigen::LevenbergMarquardt solver(problem);
  solver.setMaxfev(100);
  solver.minimize(start);
  Eigen::MatrixXd jacobian;
  problem.df(start, jacobian);
  return { start, residualsOf(start), CovarianceOf(jacobian) };
}
} // namespace sono
