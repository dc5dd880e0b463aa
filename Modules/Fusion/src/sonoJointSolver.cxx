#include "sonoJointSolver.h"

#include "sonoPoseUncertainty.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
/** The prior places a frame by its neighbours, so it inherits the smaller of their two doubts. */
void InheritFromNeighbours(std::vector<double> & doubtsMm, std::span<const std::size_t> frames)
{
  const auto own = doubtsMm;
  for (std::size_t i = 0; i < frames.size(); ++i)
  {
    const double ofBefore = i > 0 ? own[frames[i - 1]] : INFINITY;
    const double ofAfter = i + 1 < frames.size() ? own[frames[i + 1]] : INFINITY;
    doubtsMm[frames[i]] = std::hypot(own[frames[i]], std::min(ofBefore, ofAfter));
  }
}
} // namespace

JointSolver::JointSolver(const Stacks & stacks, Arrangement start, Hand hand)
  : m_Stacks(&stacks)
  , m_Now(std::move(start))
  , m_Prior(stacks, m_Now, hand)
{
}

void JointSolver::HoldAngle(double radians)
{
  m_Now.Shear(radians - m_Now.angle);
  m_Prior.HoldAngle(radians);
}

void JointSolver::AddCrossingsToAngle(Eigen::VectorXd & slope)
{
  const Layout & layout = m_Now.layout;
  // A step of the angle is a step of every frame.
  Eigen::VectorXd perAngle = Eigen::VectorXd::Zero(m_Now.Unknowns());
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    perAngle.segment<unknowns>(unknowns * index) = m_Now.StepPerAngle(layout[index]);
  }
  Eigen::VectorXd coupling = m_Curvature * perAngle;
  coupling[m_Now.AngleUnknown()] = coupling.dot(perAngle);
  m_Curvature.col(m_Now.AngleUnknown()) = coupling;
  m_Curvature.row(m_Now.AngleUnknown()) = coupling;
  slope[m_Now.AngleUnknown()] = slope.dot(perAngle);
}

Eigen::VectorXd JointSolver::Linearise(const Crossings & crossings, const LineChoice & counts)
{
  const Layout & layout = m_Now.layout;
  const auto firsts = UsedFrames(layout, transversal);
  const auto seconds = UsedFrames(layout, longitudinal);
  std::vector<LineEquations> lines(firsts.size() * seconds.size());
  std::vector<LineResiduals> residuals(lines.size());
  ParallelFor(firsts.size(),
              [&](std::size_t i)
              {
                for (std::size_t j = 0; j < seconds.size(); ++j)
                {
                  const Placement & first = layout[firsts[i]];
                  const Placement & second = layout[seconds[j]];
                  if (!counts || counts(first.position, second.position))
                  {
                    const std::size_t line = i * seconds.size() + j;
                    lines[line] = LineariseLine(crossings, crossings.OfKey(first), crossings.OfKey(second), m_Noise,
                                                residuals[line]);
                  }
                }
              });
  m_Noise = LearnNoise(residuals, seconds.size(), { m_Stacks->paces[0].MeanStepMm(), m_Stacks->paces[1].MeanStepMm() },
                       m_Noise);

  constexpr double ridge = 1e-9; // keeps the matrix positive definite
  m_Curvature = ridge * Eigen::MatrixXd::Identity(m_Now.Unknowns(), m_Now.Unknowns());
  Eigen::VectorXd slope = Eigen::VectorXd::Zero(m_Now.Unknowns());
  for (std::size_t line = 0; line < lines.size(); ++line)
  {
    const std::array frames{ firsts[line / seconds.size()], seconds[line % seconds.size()] };
    const double share = m_Noise.IndependentShareOf(*m_Stacks, layout[frames[0]]) *
                         m_Noise.IndependentShareOf(*m_Stacks, layout[frames[1]]);
    const std::array<FrameMatrix, 2> maps{ AboutOrigin(layout[frames[0]]), -AboutOrigin(layout[frames[1]]) };
    for (int a = 0; a < 2; ++a)
    {
      const FrameMatrix left = share * maps[a].transpose();
      slope.segment<unknowns>(unknowns * frames[a]) += left * lines[line].slope;
      const FrameMatrix half = left.lazyProduct(lines[line].curvature);
      for (int b = 0; b < 2; ++b)
      {
        m_Curvature.block<unknowns, unknowns>(unknowns * frames[a], unknowns * frames[b]) += half.lazyProduct(maps[b]);
      }
    }
  }

  if (m_Now.Leans())
  {
    AddCrossingsToAngle(slope);
  }
  m_PriorCurvature.setZero(m_Now.Unknowns(), m_Now.Unknowns());
  m_Prior.AddTo(m_Now, m_PriorCurvature, slope);
  m_Curvature += m_PriorCurvature;
  return slope;
}

void JointSolver::Descend(const Crossings & crossings, const Descent & descent)
{
  // A turn counts by how far it moves a point at this distance from the face, about the middle of a frame.
  const double armMm = 20 * m_Stacks->scale;

  // A gradient holds for about one standard deviation of the smoothing, so these three are in that unit.
  constexpr double damping = 0.1; // the precision of a prior on the step
  constexpr double longestStep = 1.5;
  constexpr double convergedStep = 0.03;

  constexpr double longestShear = Radians(4);   // moves the arm's end by about the longest coarse step
  constexpr double sharpestAngle = Radians(40); // a little beyond the angles that the filter takes
  FrameStep metric = FrameStep::Ones();
  metric.head<3>().setConstant(armMm * armMm);
  for (int iteration = 0; iteration < descent.mostSteps; ++iteration)
  {
    const Eigen::VectorXd slope = Linearise(crossings, descent.counts);
    Eigen::MatrixXd damped = m_Curvature;
    damped.diagonal().head(m_Now.AngleUnknown()) +=
      metric.replicate(std::ssize(m_Now.layout), 1) * damping / std::pow(crossings.SmoothingMm(), 2);
    Eigen::VectorXd steps = -Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(damped).solve(slope);
    if (!steps.allFinite())
    {
      return;
    }

    const double shear = std::clamp(steps[m_Now.AngleUnknown()], -longestShear, longestShear);
    double longestMm = std::abs(shear) * armMm;
    for (std::size_t index = 0; index < m_Now.layout.size(); ++index)
    {
      const FrameStep step = steps.segment<unknowns>(unknowns * index);
      const double lengthMm = std::sqrt(step.cwiseAbs2().dot(metric));
      longestMm = std::max(longestMm, lengthMm);
      const double shortening = std::min(1.0, longestStep * crossings.SmoothingMm() / lengthMm);
      m_Now.layout[index] = m_Now.layout[index].Stepped(step * shortening);
    }
    const double angle = std::clamp(m_Now.angle + shear, sharpestAngle, Radians(180) - sharpestAngle);
    m_Now.Shear(angle - m_Now.angle);
    if (longestMm < convergedStep * crossings.SmoothingMm())
    {
      return;
    }
  }
}

JointSolver::Doubts JointSolver::Reseat(const Crossings & crossings, double likeness)
{
  // A frame at the edge of the other sweep may belong outside it and still find a false match inside. On simulated
  // necks such frames were off by about the prior's uncertainty. The risk fades as the likeness nears 1.
  constexpr double clearLikeness = 0.9;
  constexpr double errorOverPrior = 1.1;
  const double edgeRisk = errorOverPrior * std::min(1.0, (1 - likeness) / (1 - clearLikeness));

  Doubts doubts{ std::vector<double>(m_Now.layout.size()), std::vector<double>(m_Now.layout.size()) };
  for (const int sweep : { transversal, longitudinal })
  {
    Eigen::MatrixXd curvature = Eigen::MatrixXd::Zero(m_Now.Unknowns(), m_Now.Unknowns());
    Eigen::VectorXd slope = Eigen::VectorXd::Zero(m_Now.Unknowns());
    m_Prior.AddTo(m_Now, curvature, slope);
    const Layout before = m_Now.layout;
    const FrameSettler settler(*m_Stacks, crossings, before, m_Noise);
    const auto frames = UsedFrames(before, sweep);
    ParallelFor(
      frames.size(),
      [&](std::size_t i)
      {
        // What the hand's prior expects of this frame, given the others.
        const std::size_t index = frames[i];
        const auto first = static_cast<Eigen::Index>(unknowns * index);
        const FrameMatrix covariance =
          curvature.block<unknowns, unknowns>(first, first).ldlt().solve(FrameMatrix::Identity());
        const Belief expected{ before[index].Stepped(-covariance * slope.segment<unknowns>(first)), covariance };
        const auto [place, scatterMm] = settler.Reseat(before[index], expected);
        m_Now.layout[index] = place;
        doubts.ofRivalsMm[index] = scatterMm;
        doubts.ofEdgeMm[index] = edgeRisk * settler.ShareAtEdge(place) * UncertaintyOf(*m_Stacks, expected);
      });
    InheritFromNeighbours(doubts.ofRivalsMm, frames);
    InheritFromNeighbours(doubts.ofEdgeMm, frames);
  }
  return doubts;
}

Eigen::MatrixXd JointSolver::Covariance(double reliability) const
{
  Eigen::MatrixXd curvature = m_Curvature;
  if (reliability < 1)
  {
    curvature = reliability * reliability * m_Curvature + (1 - reliability * reliability) * m_PriorCurvature;
  }
  return curvature.llt().solve(Eigen::MatrixXd::Identity(m_Curvature.rows(), m_Curvature.cols()));
}
} // namespace sono
