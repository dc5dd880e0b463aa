#pragma once

#include "sonoStacks.h"

namespace sono
{
/** Upright frames cross in one column of each. This is how well any column of a transversal frame matches any column of
 *  a longitudinal one, which lets every way of laying the sweeps across each other be tried. */
class ColumnTable
{
public:
  using SmoothFrames = std::array<std::vector<SlopedPlane>, 2>;

  /** The frames of a sweep that leans meet the other's along rays from the middle of the top edge. */
  ColumnTable(const Stacks & stacks, const SmoothFrames & smooth, std::optional<int> leaningSweep, int deeperRows = 0);

  /** By how many rows the longitudinal sweep seems to show the same things deeper, as it does after another crop or in
   * a water bath. Tissue that differs between the views can give a false shift. */
  static int DeeperRows(const Stacks & stacks, const SmoothFrames & smooth);

  int Columns(int sweep) const { return m_Columns[sweep]; }
  std::optional<int> LeaningSweep() const { return m_LeaningSweep; }

  /** The correlations, above those that the two columns have with any other, of column u in transversal frame i with
   *  all columns of longitudinal frame j. */
  auto Scores(Eigen::Index i, int u, Eigen::Index j) const
  {
    return m_Scores.col(i * m_Columns[transversal] + u).segment(j * m_Columns[longitudinal], m_Columns[longitudinal]);
  }

  /** How much deeper the longitudinal frame shows the same things. */
  double DeeperMm(Eigen::Index i, int u, Eigen::Index j, int v) const
  {
    return m_RowMm * m_Shifts(j * m_Columns[longitudinal] + v, i * m_Columns[transversal] + u);
  }

private:
  std::optional<int> m_LeaningSweep;
  std::array<int, 2> m_Columns = {};
  double m_RowMm;
  Eigen::ArrayXXf m_Scores;
  Eigen::ArrayXX<std::int8_t> m_Shifts;
};
} // namespace sono
