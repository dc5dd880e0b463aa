#include "sonoJointSolver.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace sono
{
namespace
{
/** From a frame's unknowns to a turn about the world's origin and a shift. */
Matrix8 AboutOrigin(const Placement & frame)
{
  Matrix8 map = Matrix8::Identity();
  for (int axis = 0; axis < 3; ++axis)
  {
    map.block<3, 1>(3, axis) = frame.face.cross(Vector3::Unit(axis));
  }
  return map;
}
/** Each line has errors of its own that do not average out along it: the tissue gives way, and shadows differ between
 * the views. So it gets a shift and an offset of its own, which are then eliminated. Without that, a small bias would
 * outweigh the prior wherever the images say little. */
void AllowForSlack(Crossings::Sums & sums, double shiftMm)
{
  constexpr double offset = 0.04;
  const Eigen::Vector4d stiffness = Eigen::Array4d(shiftMm, shiftMm, shiftMm, offset).square().inverse();
  const Eigen::Matrix<double, unknowns, 4> coupling = sums.curvature.middleCols<4>(3);
  const Eigen::Matrix<double, unknowns, 4> share =
    coupling * (coupling.middleRows<4>(3) + Eigen::Matrix4d(stiffness.asDiagonal())).inverse();
  sums.slope -= share * sums.slope.segment<4>(3).eval();
  sums.curvature -= share.lazyProduct(coupling.transpose());
}
} // namespace

JointSolver::JointSolver(Layout start, double scale)
  : m_Layout(std::move(start))
  , m_Scale(scale)
  , m_Prior(scale)
{
}

Eigen::VectorXd JointSolver::Linearise(const Crossings & crossings)
{
  const auto firsts = UsedFrames(m_Layout, transversal);
  const auto seconds = UsedFrames(m_Layout, longitudinal);
  std::vector<Crossings::Sums> sums(firsts.size() * seconds.size());
  ParallelForRanges(sums.size(), seconds.size(),
                    [&](std::size_t start, std::size_t)
                    {
                      for (std::size_t j = 0; j < seconds.size(); ++j)
                      {
                        sums[start + j] =
                          crossings.Linearise(m_Layout[firsts[start / seconds.size()]], m_Layout[seconds[j]], m_Noise);
                      }
                    });

  // Even noiseless frames differ, since they are smoothed across different directions.
  constexpr double leastNoise = 0.02;
  Vector2 squares(0, 1e-9);
  std::ranges::for_each(sums, [&](const auto & pair) { squares += Vector2(pair.squares, pair.weights); });
  m_Noise = std::max(leastNoise, 1.25 * std::sqrt(squares[0] / squares[1]));

  const auto count = static_cast<Eigen::Index>(unknowns * m_Layout.size());
  m_Curvature = 1e-6 * Eigen::MatrixXd::Identity(count, count);
  Eigen::VectorXd slope = Eigen::VectorXd::Zero(count);
  for (std::size_t pair = 0; pair < sums.size(); ++pair)
  {
    // A line that fits worse than most has something in it that the model lacks.
    const double excess = std::max(1.0, sums[pair].squares / (sums[pair].weights + 1e-9) /
                                          (squares[0] / squares[1] + leastNoise * leastNoise));
    const double perSample = 1 / (m_Noise * m_Noise * excess * excess * Crossings::redundancy);
    sums[pair].curvature *= perSample;
    sums[pair].slope *= perSample;
    AllowForSlack(sums[pair], 0.22 * crossings.SmoothingMm());
    const std::array frames{ firsts[pair / seconds.size()], seconds[pair % seconds.size()] };
    const std::array<Matrix8, 2> maps{ AboutOrigin(m_Layout[frames[0]]), -AboutOrigin(m_Layout[frames[1]]) };
    for (int a = 0; a < 2; ++a)
    {
      const Matrix8 left = maps[a].transpose();
      slope.segment<unknowns>(unknowns * frames[a]) += left * sums[pair].slope;
      const Matrix8 half = left.lazyProduct(sums[pair].curvature);
      for (int b = 0; b < 2; ++b)
      {
        m_Curvature.block<unknowns, unknowns>(unknowns * frames[a], unknowns * frames[b]) += half.lazyProduct(maps[b]);
      }
    }
  }
  for (const auto & term : m_Prior.Terms(m_Layout))
  {
    for (const auto & [i, slopeI] : term.slopes)
    {
      slope[i] += HandPrior::WeightOf(term) * slopeI * term.residual;
      for (const auto & [j, slopeJ] : term.slopes)
      {
        m_Curvature(i, j) += HandPrior::WeightOf(term) * slopeI * slopeJ;
      }
    }
  }
  return slope;
}

void JointSolver::Descend(const Crossings & crossings, int iterations)
{
  const double armMm = 20 * m_Scale; // a turn counts by how far it moves a point this far from the face
  for (int iteration = 0; iteration < iterations; ++iteration)
  {
    const Eigen::VectorXd slope = Linearise(crossings);
    // Slopes say nothing beyond the smoothing, so long steps are held back.
    Vector8 damping = Vector8::Zero();
    damping.head<6>() << Vector3::Constant(armMm * armMm), Vector3::Ones();
    Eigen::MatrixXd damped = m_Curvature;
    damped.diagonal() += damping.replicate(std::ssize(m_Layout), 1) * 0.1 / std::pow(crossings.SmoothingMm(), 2);
    const Eigen::VectorXd steps = -damped.llt().solve(slope);

    double longestMm = 0;
    for (std::size_t index = 0; index < m_Layout.size(); ++index)
    {
      Vector8 step = steps.segment<unknowns>(unknowns * index);
      const double lengthMm = std::sqrt(step.cwiseAbs2().dot(damping));
      if (!std::isfinite(lengthMm))
      {
        return;
      }
      step *= std::min(1.0, 1.5 * crossings.SmoothingMm() / lengthMm);
      longestMm = std::max(longestMm, lengthMm);
      Placement & frame = m_Layout[index];
      frame.turn = RotationBy(step.head<3>()) * frame.turn;
      frame.face += step.segment<3>(3);
      frame.offset += step[6];
      frame.gain = std::clamp(frame.gain + step[7], -0.4, 0.4); // with no gain at all, a frame would match water
    }
    if (longestMm < 0.01 * crossings.SmoothingMm())
    {
      return;
    }
  }
}

void JointSolver::Reseat(const Crossings & crossings)
{
  for (const int sweep : { transversal, longitudinal })
  {
    const auto own = UsedFrames(m_Layout, sweep);
    const auto others = UsedFrames(m_Layout, 1 - sweep);
    const int along = AxisAlong(sweep);
    const double stepMm = std::abs(m_Layout[own.back()].face[along] - m_Layout[own.front()].face[along]) /
                          static_cast<double>(own.size() - 1);
    for (const std::size_t index : own)
    {
      Placement & frame = m_Layout[index];
      const auto imageCost = [&](const Placement & tried)
      {
        double cost = 0;
        std::ranges::for_each(others,
                              [&](std::size_t other) {
                                cost += sweep == transversal ? crossings.Cost(tried, m_Layout[other])
                                                             : crossings.Cost(m_Layout[other], tried);
                              });
        return cost;
      };
      // Square again, since a frame in the wrong place turns to make the best of it.
      std::vector<std::pair<double, Placement>> tries;
      for (int trial = 0; trial < 9 * 9 * 5; ++trial)
      {
        Placement tried = frame;
        tried.turn.setIdentity();
        tried.face[along] += (trial % 9 - 4) * stepMm / 4;
        const int slide = trial / 9 % 9 - 4;
        const int press = trial / 81 - 2;
        tried.face[AxisOfColumns(sweep)] += slide * crossings.SmoothingMm();
        tried.face.y() += press * crossings.SmoothingMm() * 0.8;
        tries.emplace_back(imageCost(tried), tried);
      }
      constexpr std::size_t finalists = 6;
      std::ranges::partial_sort(tries, tries.begin() + finalists, {}, [](const auto & entry) { return entry.first; });
      tries.resize(finalists);
      tries.emplace_back(imageCost(frame), frame);
      for (auto & [cost, tried] : tries)
      {
        frame = tried;
        cost += m_Prior.Cost(m_Layout);
      }
      frame = std::ranges::min_element(tries, {}, [](const auto & entry) { return entry.first; })->second;
    }
  }
}

Eigen::MatrixXd JointSolver::Covariance() const
{
  return m_Curvature.llt().solve(Eigen::MatrixXd::Identity(m_Curvature.rows(), m_Curvature.cols()));
}

double JointSolver::Cost(const Crossings & crossings) const
{
  double cost = HandPrior(m_Scale).Cost(m_Layout);
  const auto seconds = UsedFrames(m_Layout, longitudinal);
  for (const std::size_t first : UsedFrames(m_Layout, transversal))
  {
    std::ranges::for_each(seconds,
                          [&](std::size_t second) { cost += crossings.Cost(m_Layout[first], m_Layout[second]); });
  }
  return cost;
}
} // namespace sono
