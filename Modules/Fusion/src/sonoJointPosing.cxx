#include "sonoCrossingFit.h"
#include "sonoJointSolver.h"
#include "sonoOrthogonalPosingFilter.h"
#include "sonoPosingMethods.h"
#include "sonoStartSearch.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
struct Contender
{
  JointSolver solver;
  double cost = 0;
};

/** Lets each contender improve itself, and keeps the best few, and the best that runs each other way if it is close. */
void Compete(std::vector<Contender> & contenders, const Crossings & crossings, std::size_t survivors,
             const std::function<void(JointSolver &)> & improve)
{
  ParallelFor(contenders.size(),
              [&](std::size_t i)
              {
                improve(contenders[i].solver);
                contenders[i].cost = contenders[i].solver.Cost(crossings);
              });
  std::ranges::stable_sort(contenders, {}, &Contender::cost);

  std::vector<Contender> kept;
  for (auto & contender : contenders)
  {
    const auto sameWay = [&](const Contender & other)
    { return RunsBackwards(other.solver.GetLayout()) == RunsBackwards(contender.solver.GetLayout()); };
    const bool hopeless = !kept.empty() && contender.cost > 1.6 * kept[0].cost + 100;
    if (!hopeless && (kept.size() < survivors || std::ranges::none_of(kept, sameWay)))
    {
      kept.push_back(std::move(contender));
    }
  }
  contenders = std::move(kept);
}

/** Aligning neighbours takes out a wide wander of the hand, but it also straightens a bent vessel. So it gives only
 * some of the starts, and the crossings decide. */
std::vector<Contender> Starts(const Stacks & stacks)
{
  const Layout square = EvenLayout(stacks, { Vector2::Zero(), Vector2::Zero() });
  const std::size_t perDirection =
    square.size() <= 45 ? 3 : 1; // the more frames, the better the guess and the dearer a try
  std::vector<Contender> contenders;
  for (const Layout & inPlane : { square, WithNeighboursAligned(square, stacks) })
  {
    for (auto & layout : GuessLayouts(stacks, inPlane, perDirection))
    {
      contenders.push_back({ { std::move(layout), stacks.scale } });
    }
  }
  return contenders;
}

void LeaveOutMisfits(JointSolver & solver, const Crossings & finest, double scale)
{
  for (std::size_t left = solver.GetLayout().size() / 3; left > 0; --left)
  {
    const Layout & layout = solver.GetLayout();
    const auto misfit = CrossingFit(finest, layout, scale).Misfit(layout);
    if (!misfit || UsedFrames(layout, layout[*misfit].sweep).size() <= OrthogonalPosingFilter::fewestFrames)
    {
      return;
    }
    solver.LeaveOut(*misfit);
    solver.Descend(finest, 6);
  }
}

/** At four points of each frame, and apart from a motion of all frames together. */
std::vector<std::optional<double>> Uncertainties(const Stacks & stacks, const Layout & layout,
                                                 const Eigen::MatrixXd & covariance)
{
  constexpr int perFrame = 4 * 3;
  Eigen::MatrixXd perUnknown = Eigen::MatrixXd::Zero(perFrame * std::ssize(layout), covariance.cols());
  Eigen::MatrixXd together = Eigen::MatrixXd::Zero(perUnknown.rows(), 6);
  for (int index = 0; index < std::ssize(layout); ++index)
  {
    const Placement & frame = layout[index];
    for (int mark = 0; frame.used && mark < 4; ++mark)
    {
      const Vector2 local =
        Vector2(mark % 2 == 0 ? -0.29 : 0.29, mark < 2 ? 0.21 : 0.79).cwiseProduct(stacks.frames[frame.sweep].sizeMm);
      const Vector3 point = frame.LocalToWorld() * Vector3(local.x(), local.y(), 0);
      const int row = perFrame * index + 3 * mark;
      for (int axis = 0; axis < 3; ++axis)
      {
        perUnknown.block<3, 1>(row, unknowns * index + axis) = Vector3::Unit(axis).cross(point - frame.face);
        together.block<3, 1>(row, axis) = Vector3::Unit(axis).cross(point);
        perUnknown(row + axis, unknowns * index + 3 + axis) = together(row + axis, 3 + axis) = 1;
      }
    }
  }
  perUnknown -= together * (together.transpose() * together).llt().solve(together.transpose() * perUnknown);
  const Eigen::VectorXd variances = (perUnknown * covariance).cwiseProduct(perUnknown).rowwise().sum();
  std::vector<std::optional<double>> uncertainties;
  uncertainties.reserve(layout.size());
  for (int index = 0; index < std::ssize(layout); ++index)
  {
    uncertainties.push_back(layout[index].used
                              ? std::optional(std::sqrt(variances.segment<perFrame>(perFrame * index).sum() / 4))
                              : std::nullopt);
  }
  return uncertainties;
}
} // namespace

Solution SolveJointly(const Stacks & stacks, const Crossings & finest, const Progress & progress)
{
  auto contenders = Starts(stacks);
  progress(0.3);
  const Crossings coarse(stacks, Crossings::Coarse);
  const Crossings middle(stacks, Crossings::Middle);
  Compete(contenders, middle, 6,
          [&](JointSolver & solver)
          {
            solver.Descend(coarse, 12);
            solver.Descend(middle, 6);
          });
  progress(0.55);
  Compete(contenders, middle, 2,
          [&](JointSolver & solver)
          {
            solver.Reseat(middle);
            solver.Descend(middle, 15);
          });
  progress(0.8);
  Compete(contenders, finest, 1, [&](JointSolver & solver) { solver.Descend(finest, 12); });

  JointSolver & best = contenders[0].solver;
  LeaveOutMisfits(best, finest, stacks.scale);
  for (int round = 0; round < 4; ++round)
  {
    best.LearnHand();
    best.Descend(finest, 8);
  }

  Solution solution{ best.GetLayout(), Uncertainties(stacks, best.GetLayout(), best.Covariance()) };
  for (const auto & rival : contenders)
  {
    for (const int sweep : { transversal, longitudinal })
    {
      const bool opposed = RunsBackwards(rival.solver.GetLayout())[sweep] != RunsBackwards(solution.layout)[sweep];
      solution.directionUnsure[sweep] =
        solution.directionUnsure[sweep] || (opposed && rival.cost < 1.03 * contenders[0].cost + 10);
    }
  }
  return solution;
}
} // namespace sono
