#include "sonoStartSearch.h"

#include "sonoSpanSearch.h"

namespace sono
{
namespace
{
/** The depths of the faces that best explain how much deeper each crossing lies in one frame than in the other. */
PerFrame DepthsOfFaces(const Stacks & stacks, const HandManner & manner, const PerFrame & placesMm)
{
  const ColumnTable & table = *manner.table;
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(placesMm[0].size(), placesMm[1].size());
  Eigen::MatrixXd deeperMm = weights;
  for (Eigen::Index line = 0; line < weights.size(); ++line)
  {
    const Eigen::Index i = line % weights.rows();
    const Eigen::Index j = line / weights.rows();
    const auto u = ColumnAt(placesMm[1][j] - manner.slidesMm[0][i], table.Columns(transversal), stacks.grid.columnMm);
    const auto v = ColumnAt(placesMm[0][i] - manner.slidesMm[1][j], table.Columns(longitudinal), stacks.grid.columnMm);
    if (u && v)
    {
      weights(line) = std::pow(std::max(0.0F, table.Scores(i, *u, j)[*v]), 2);
      deeperMm(line) = table.DeeperMm(i, *u, j, *v);
    }
  }
  // Least squares, for the two sweeps in turn. The ridge weighs as much as one crossing that correlates by 0.3, so a
  // frame that matches little keeps the depth of its sweep.
  constexpr double ridge = 0.1;
  constexpr int rounds = 3;
  const double commonMm = weights.cwiseProduct(deeperMm).sum() / (weights.sum() + 1e-9);
  deeperMm.array() -= commonMm;
  PerFrame depthsMm{ Eigen::VectorXd::Zero(weights.rows()), Eigen::VectorXd::Zero(weights.cols()) };
  for (int round = 0; round < rounds; ++round)
  {
    depthsMm[0] = (weights.cwiseProduct(deeperMm).rowwise().sum() + weights * depthsMm[1]).array() /
                  (weights.rowwise().sum().array() + ridge);
    depthsMm[1] =
      (weights.transpose() * depthsMm[0] - weights.cwiseProduct(deeperMm).colwise().sum().transpose()).array() /
      (weights.colwise().sum().transpose().array() + ridge);
  }
  depthsMm[longitudinal].array() -= commonMm;
  return depthsMm;
}

Layout LayoutOf(const Stacks & stacks, const StartGuess & guess)
{
  PerFrame placesMm;
  for (const int sweep : { transversal, longitudinal })
  {
    placesMm[sweep] = stacks.paces[sweep].shares.unaryExpr([&](double share) { return guess.spans[sweep].At(share); });
  }
  const PerFrame depthsMm = DepthsOfFaces(stacks, *guess.manner, placesMm);
  Layout layout = EvenLayout(stacks, { Vector2::Zero(), Vector2::Zero() });
  for (Placement & frame : layout)
  {
    const auto position = static_cast<Eigen::Index>(frame.position);
    const Vector3 along = placesMm[frame.sweep][position] * Vector3::Unit(AxisAlong(frame.sweep));
    frame.face.y() = depthsMm[frame.sweep][position];
    frame.face[AxisOfColumns(frame.sweep)] = guess.manner->slidesMm[frame.sweep][position];
    if (guess.manner->table->LeaningSweep() == frame.sweep)
    {
      frame.turn = Eigen::Quaterniond::FromTwoVectors(Vector3::UnitY(), along + stacks.echoDepthMm * Vector3::UnitY());
    }
    else
    {
      frame.face += along;
    }
  }
  return layout;
}

Eigen::VectorXd SlidesByMoves(const Pace & pace)
{
  Eigen::VectorXd slidesMm = Eigen::VectorXd::Zero(pace.shares.size());
  for (int link = 0; link < std::ssize(pace.movesInPlane); ++link)
  {
    slidesMm[link + 1] = slidesMm[link] + pace.movesInPlane[link].x();
  }
  return slidesMm.array() - slidesMm.mean();
}

/** Those of the speckle, where it tells them. Otherwise each hand drifts aside by that share of its way. */
PerFrame SlidesOf(const Stacks & stacks, const Vector2 & drifts)
{
  const auto slidesOf = [](const Pace & pace, double drift) -> Eigen::VectorXd {
    return pace.bySpeckle ? SlidesByMoves(pace) : Eigen::VectorXd((pace.shares.array() - 0.5) * pace.lengthMm * drift);
  };
  return { slidesOf(stacks.paces[0], drifts[0]), slidesOf(stacks.paces[1], drifts[1]) };
}
} // namespace

std::vector<Layout> GuessLayouts(const Stacks & stacks)
{
  const ColumnTable::SmoothFrames smooth{ stacks.frames[0].Smoothed(stacks.grid.SmoothingMm()),
                                          stacks.frames[1].Smoothed(stacks.grid.SmoothingMm()) };
  const std::array tables{ ColumnTable(stacks, smooth, std::nullopt), ColumnTable(stacks, smooth, transversal),
                           ColumnTable(stacks, smooth, longitudinal) };
  std::vector<HandManner> manners;
  std::ranges::transform(tables, std::back_inserter(manners),
                         [&](const ColumnTable & table) {
                           return HandManner{ &table, SlidesOf(stacks, Vector2::Zero()) };
                         });
  if (!stacks.paces[0].bySpeckle || !stacks.paces[1].bySpeckle)
  {
    // Sweeps that cross at 75 degrees look like square ones whose hands drift aside by the cosine.
    constexpr double drift = 0.26;
    for (const Vector2 & signs : { Vector2(1, 1), Vector2(1, -1), Vector2(-1, 1), Vector2(-1, -1) })
    {
      manners.push_back({ tables.data(), SlidesOf(stacks, drift * signs) });
    }
    // The slides that align neighbours follow a hand that wanders far. A slanting vessel misleads them, so they are
    // only one more guess.
    manners.push_back({ tables.data(), { SlidesByMoves(stacks.paces[0]), SlidesByMoves(stacks.paces[1]) } });
  }

  std::vector<StartGuess> guesses;
  for (const HandManner & manner : manners)
  {
    std::ranges::copy(TrySpans(stacks, manner), std::back_inserter(guesses));
  }
  std::vector<Layout> layouts;
  for (const StartGuess & guess : ChooseGuesses(std::move(guesses), stacks.scale))
  {
    layouts.push_back(LayoutOf(stacks, guess));
  }

  // The skin is mostly at the top of both sweeps, so starts at another depth are added to the others and replace none.
  constexpr double withinReachMm = 1.5; // the tables' own search in depth covers this
  constexpr std::size_t shiftedStarts = 2;
  const int rows = ColumnTable::DeeperRows(stacks, smooth);
  if (std::abs(rows) * stacks.grid.rowMm > withinReachMm * stacks.scale)
  {
    const ColumnTable shifted(stacks, smooth, std::nullopt, rows);
    const HandManner manner{ &shifted, manners[0].slidesMm };
    const auto chosen = ChooseGuesses(TrySpans(stacks, manner), stacks.scale);
    std::ranges::transform(std::span(chosen).first(shiftedStarts), std::back_inserter(layouts),
                           [&](const StartGuess & guess) { return LayoutOf(stacks, guess); });
  }
  return layouts;
}
} // namespace sono
