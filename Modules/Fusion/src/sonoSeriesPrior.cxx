#include "sonoSeriesPrior.h"

#include <Eigen/Cholesky>

namespace sono
{
SeriesPrior & SeriesPrior::Add(Eigen::MatrixXd shape, double usualSize, double conviction)
{
  m_Parts.push_back({ std::move(shape), usualSize, conviction, usualSize });
  Invert();
  return *this;
}

void SeriesPrior::Invert()
{
  const auto count = m_Parts[0].shape.rows();
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count, count);
  std::ranges::for_each(m_Parts, [&](const Part & part) { covariance += part.size * part.size * part.shape; });
  m_Precision = covariance.ldlt().solve(Eigen::MatrixXd::Identity(count, count));
}

void SeriesPrior::Resize(const Eigen::VectorXd & values, const Eigen::MatrixXd & covariance)
{
  // MacKay's (1992) update of a variance: the part's sum of squares over its number of well-determined parameters.
  const Eigen::VectorXd pull = m_Precision * values;
  const Eigen::MatrixXd decided = m_Precision - m_Precision * covariance * m_Precision;
  for (auto & [shape, usualSize, conviction, size] : m_Parts)
  {
    const double squares = std::pow(size, 4) * std::max(0.0, pull.dot(shape * pull));
    const double count = size * size * std::max(0.0, shape.cwiseProduct(decided).sum());
    size = std::sqrt((conviction * usualSize * usualSize + squares) / (conviction + count));
  }
}

void SeriesPrior::Learn(const Eigen::VectorXd & values, const Eigen::MatrixXd & covariance)
{
  // Taking this prior out of the posterior leaves the images' likelihood. With that, the update can be repeated without
  // a new descent.
  constexpr int repeats = 2;
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(values.size(), values.size());
  const Eigen::MatrixXd precision = covariance.ldlt().solve(identity);
  const Eigen::MatrixXd ofImages = precision - m_Precision;
  const Eigen::VectorXd pull = precision * values;
  Resize(values, covariance);
  Invert();
  for (int round = 0; round < repeats; ++round)
  {
    const Eigen::LLT<Eigen::MatrixXd> together(ofImages + m_Precision);
    if (together.info() != Eigen::Success)
    {
      return;
    }
    Resize(together.solve(pull), together.solve(identity));
    Invert();
  }
}

void SeriesPrior::Narrow(double factor)
{
  std::ranges::for_each(m_Parts,
                        [&](Part & part)
                        {
                          const double own = part.conviction < certain ? factor : 1;
                          part.size *= own;
                          part.usualSize *= own;
                        });
  Invert();
}

void SeriesPrior::Admit(const Eigen::VectorXd & values)
{
  constexpr int rounds = 3; // a rough size is enough for a start
  for (int round = 0; round < rounds; ++round)
  {
    Resize(values, Eigen::MatrixXd::Zero(values.size(), values.size()));
    std::ranges::for_each(m_Parts, [](Part & part) { part.size = std::max(part.size, part.usualSize); });
    Invert();
  }
}

Eigen::MatrixXd JitterShape(const Eigen::VectorXd & places)
{
  return Eigen::MatrixXd::Identity(places.size(), places.size());
}

Eigen::MatrixXd WanderShape(const Eigen::VectorXd & places)
{
  // Matern's covariance of order 3/2: a hand changes its speed smoothly, a few times in a sweep.
  constexpr double reach = 0.15; // as a share of the sweep
  return Eigen::MatrixXd::NullaryExpr(places.size(), places.size(),
                                      [&](Eigen::Index i, Eigen::Index j)
                                      {
                                        const double apart = std::abs(places[i] - places[j]) / reach;
                                        return (1 + apart) * std::exp(-apart);
                                      });
}

Eigen::MatrixXd LevelShape(const Eigen::VectorXd & places)
{
  return Eigen::MatrixXd::Ones(places.size(), places.size());
}

Eigen::MatrixXd DriftShape(const Eigen::VectorXd & places)
{
  const Eigen::VectorXd aboutMiddle = places.array() - places.mean();
  return aboutMiddle * aboutMiddle.transpose();
}

Eigen::MatrixXd WalkShape(const Eigen::VectorXd & places)
{
  const auto steps = static_cast<double>(places.size() - 1);
  return Eigen::MatrixXd::NullaryExpr(places.size(), places.size(),
                                      [&](Eigen::Index i, Eigen::Index j)
                                      { return steps * std::min(places[i], places[j]); });
}
} // namespace sono
