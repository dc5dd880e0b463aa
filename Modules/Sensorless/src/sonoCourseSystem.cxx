#include "sonoCourseSystem.h"

namespace sono
{
CourseSystem::CourseSystem(Eigen::Index frames, const Vector3 & steadiness)
  : m_Wanted(Eigen::VectorXd::Zero(3 * frames))
{
  // Far above any pair's weight, so that the first frame stays at 0.
  constexpr double anchorWeight = 1e6;
  // Steadiness alone leaves the speed open. This share of it settles the speed at 0 if no pair tells it.
  constexpr double restShare = 1e-3;
  constexpr std::array<double, 3> secondDifference{ 1, -2, 1 };

  const Matrix3 weights = steadiness.asDiagonal();
  AddBlock(0, 0, anchorWeight * Matrix3::Identity());
  for (Eigen::Index first = 0; first + 2 < frames; ++first)
  {
    for (int row = 0; row < 3; ++row)
    {
      for (int column = 0; column <= row; ++column)
      {
        AddBlock(first + row, first + column, secondDifference[row] * secondDifference[column] * weights);
      }
    }
  }
  AddBlock(1, 1, restShare * weights);
}

void CourseSystem::Add(const FramePair & pair, const Matrix3 & normal, const Vector3 & wanted)
{
  AddBlock(pair.to, pair.to, normal);
  AddBlock(pair.from, pair.from, normal);
  AddBlock(pair.to, pair.from, -normal);
  m_Wanted.segment<3>(3 * pair.to) += wanted;
  m_Wanted.segment<3>(3 * pair.from) -= wanted;
}

Course CourseSystem::Solve()
{
  Eigen::SparseMatrix<double> matrix(m_Wanted.size(), m_Wanted.size());
  matrix.setFromTriplets(m_Entries.begin(), m_Entries.end());
  m_Solver.compute(matrix);
  return SolveFor(m_Wanted);
}

Course CourseSystem::CovarianceWithMove(Eigen::Index from, Eigen::Index to) const
{
  Eigen::VectorXd move = Eigen::VectorXd::Zero(m_Wanted.size());
  move[3 * to] += 1;
  move[3 * from] -= 1;
  return SolveFor(move);
}

Course CourseSystem::SolveFor(const Eigen::VectorXd & wanted) const
{
  const Eigen::VectorXd unknowns = m_Solver.solve(wanted);
  return unknowns.reshaped(3, unknowns.size() / 3).transpose();
}

/** The solver reads only the lower triangle, so `row` is never less than `column`. */
void CourseSystem::AddBlock(Eigen::Index row, Eigen::Index column, const Matrix3 & block)
{
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
    {
      if (block(i, j) != 0)
      {
        m_Entries.emplace_back(3 * row + i, 3 * column + j, block(i, j));
      }
    }
  }
}

Course InPlaneCourse(const FramePairs & all)
{
  // As much as a pair that correlates 0.01 above the faintest, so it counts only where nothing matches.
  constexpr double steadiness = 1e-4;
  CourseSystem system(std::ssize(all.frames), Vector3::Constant(steadiness));
  for (const FramePair & pair : all.pairs)
  {
    const double weight = std::pow(std::max(0.0, pair.correlation - faintestCorrelation), 2);
    system.Add(pair, weight * Matrix3::Identity(), weight * pair.inPlane);
  }
  return system.Solve();
}
} // namespace sono
