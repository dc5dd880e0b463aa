#pragma once

#include "sonoCrossings.h"

namespace sono
{
/** What is expected of a hand: frames about square to their sweep, above one line, at steps that are about alike. It
 *  decides only what the crossings leave open, such as the place along a vessel that looks the same everywhere. */
class HandPrior
{
public:
  explicit HandPrior(double scale);

  /** A residual, in standard deviations, and its slopes by the index of an unknown. */
  struct Term
  {
    int kind; // which standard deviation it uses
    double residual;
    std::vector<std::pair<std::size_t, double>> slopes;
  };
  std::vector<Term> Terms(const Layout & layout) const;

  /** The tails are heavy, since one frame may well be far off. */
  static double WeightOf(const Term & term) { return 1 / (1 + term.residual * term.residual / tails); }
  double Cost(const Layout & layout) const;

  /** Takes the standard deviations from a solution and its covariance: a motor is steadier than a hand. */
  void Learn(const Layout & layout, const Eigen::MatrixXd & covariance);

private:
  static constexpr double tails = 30;
  static constexpr int kinds = 2 * unknowns;

  Eigen::Array<double, kinds, 1> m_Usual;
  Eigen::Array<double, kinds, 1> m_Deviations;
};
} // namespace sono
