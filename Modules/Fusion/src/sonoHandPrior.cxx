#include "sonoHandPrior.h"

namespace sono
{
HandPrior::HandPrior(double scale)
{
  for (const int sweep : { transversal, longitudinal })
  {
    auto usual = m_Usual.segment<unknowns>(sweep * unknowns);
    usual << Radians(2.5), Radians(2.5), Radians(2.5), 1.5 * scale, 1.2 * scale, 1.5 * scale, 0.03, 0.05;
    usual[3 + AxisAlong(sweep)] = 0.25; // of the mean step
  }
  m_Deviations = m_Usual;
}

std::vector<HandPrior::Term> HandPrior::Terms(const Layout & layout) const
{
  std::vector<Term> terms;
  for (const int sweep : { transversal, longitudinal })
  {
    const auto used = UsedFrames(layout, sweep);
    const auto count = static_cast<double>(used.size());
    Eigen::Matrix<double, unknowns, Eigen::Dynamic> values(unknowns, used.size());
    for (std::size_t i = 0; i < used.size(); ++i)
    {
      const Placement & frame = layout[used[i]];
      const Eigen::AngleAxisd turn(frame.turn);
      values.col(static_cast<Eigen::Index>(i)) << turn.angle() * turn.axis(), frame.face, frame.offset, frame.gain;
    }

    for (int which = 0; which < unknowns; ++which)
    {
      const int kind = sweep * unknowns + which;
      const auto unknown = [&](std::size_t i) { return used[i] * unknowns + which; };
      const auto value = [&](std::size_t i) { return values(which, static_cast<Eigen::Index>(i)); };
      if (which == 3 + AxisAlong(sweep))
      {
        // Frames that were left out, before or here, widen their step.
        const auto stepsBetween = [&](std::size_t a, std::size_t b)
        { return static_cast<double>(layout[used[b]].position - layout[used[a]].position); };
        const std::size_t last = used.size() - 1;
        const double span = value(last) - value(0);
        for (std::size_t i = 0; i < last; ++i)
        {
          const double share = stepsBetween(i, i + 1) / stepsBetween(0, last);
          const double perMm = 1 / (m_Deviations[kind] * share * std::max(std::abs(span), 1e-3));
          terms.push_back({ kind,
                            perMm * (value(i + 1) - value(i) - share * span),
                            { { unknown(i + 1), perMm },
                              { unknown(i), -perMm },
                              { unknown(last), -perMm * share },
                              { unknown(0), perMm * share } } });
        }
        continue;
      }

      // The longitudinal sweep has a depth and a gain of its own.
      const bool aboutMean = sweep == longitudinal && (which == 4 || which >= 6);
      const double per = 1 / m_Deviations[kind];
      const double centre = aboutMean ? values.row(which).mean() : 0;
      for (std::size_t i = 0; i < used.size(); ++i)
      {
        Term & term = terms.emplace_back(Term{ kind, per * (value(i) - centre), { { unknown(i), per } } });
        for (std::size_t other = 0; aboutMean && other < used.size(); ++other)
        {
          term.slopes.emplace_back(unknown(other), -0.99 * per / count);
        }
      }
    }
  }
  return terms;
}

double HandPrior::Cost(const Layout & layout) const
{
  double cost = 0;
  for (const Term & term : Terms(layout))
  {
    cost -= tails / 2 * std::log(WeightOf(term));
  }
  return cost;
}

void HandPrior::Learn(const Layout & layout, const Eigen::MatrixXd & covariance)
{
  // MacKay's rule: the squares, over the number of them that the images decide. The usual value counts as a little
  // more.
  constexpr double usualCount = 1.5;
  Eigen::Array<double, kinds, 1> squares = usualCount * m_Usual.square() / 4;
  Eigen::Array<double, kinds, 1> counts = Eigen::Array<double, kinds, 1>::Constant(usualCount);
  for (const Term & term : Terms(layout))
  {
    double variance = 0;
    for (const auto & [i, slopeI] : term.slopes)
    {
      for (const auto & [j, slopeJ] : term.slopes)
      {
        variance += slopeI * slopeJ * covariance(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j));
      }
    }
    squares[term.kind] += WeightOf(term) * std::pow(term.residual * m_Deviations[term.kind], 2);
    counts[term.kind] += std::clamp(1 - WeightOf(term) * variance, 0.0, 1.0);
  }
  m_Deviations = (squares / counts).sqrt();
}
} // namespace sono
