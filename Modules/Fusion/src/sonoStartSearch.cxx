#include "sonoStartSearch.h"

#include "sonoColumnTable.h"
#include "sonoOverlap.h"
#include "sonoStatistics.h"

#include <numeric>

namespace sono
{
namespace
{
/** For each sweep, a value for each frame. */
using Series = std::array<Eigen::VectorXd, 2>;

/** How the hands may have moved, apart from the places along the sweeps. */
struct Manner
{
  const ColumnTable * table;
  Series slidesMm; // along each frame's own columns
};

/** A sweep at its expected steps, about a middle. Its length is negative if it runs backwards. */
struct Span
{
  double middleMm;
  double lengthMm;

  double At(double share) const { return middleMm + lengthMm * (share - 0.5); }
};

struct Guess
{
  double score = -INFINITY;
  std::array<Span, 2> spans = {};
  const Manner * manner = nullptr;

  int Directions() const { return (spans[0].lengthMm < 0 ? 1 : 0) + (spans[1].lengthMm < 0 ? 2 : 0); }
};

/** The column at that distance from the middle of the frame, if there is one. */
std::optional<int> ColumnAt(double acrossMm, int columns, double columnMm)
{
  const auto column = static_cast<int>(std::floor(acrossMm / columnMm + columns / 2.0));
  return column >= 0 && column < columns ? std::optional(column) : std::nullopt;
}

/** Around the length that the differences suggest, wherever the other sweep's frames hold its middle. */
std::vector<Span> SpansOf(const Stacks & stacks, int sweep)
{
  constexpr double lengthFactor = 1.15;
  constexpr int shortest = -6; // 0.43 times
  constexpr int longest = 9;   // 3.5 times, since differences stop growing
  const double widthMm = stacks.frames[1 - sweep].sizeMm.x();
  const double expectedMm = std::min(stacks.paces[sweep].lengthMm, 1.5 * widthMm);
  const double strideMm = 1.4 * stacks.grid.columnMm;
  const int reach = static_cast<int>(widthMm / 2 / strideMm);
  std::vector<Span> spans;
  for (int power = shortest; power <= longest; ++power)
  {
    const double lengthMm = expectedMm * std::pow(lengthFactor, power);
    for (int place = -reach; place <= reach && (lengthMm < 1.6 * widthMm || power <= 0); ++place)
    {
      spans.insert(spans.end(), { { place * strideMm, lengthMm }, { place * strideMm, -lengthMm } });
    }
  }
  return spans;
}

/** Some frames stand for all, so that the search takes no longer for many. */
std::vector<std::size_t> Delegates(const Stacks & stacks, int sweep)
{
  constexpr std::size_t most = 16;
  std::vector<std::size_t> all(stacks.frames[sweep].Count());
  std::iota(all.begin(), all.end(), 0);
  return SomeOf(all, most);
}

/** For each longitudinal span, the best transversal one each way. */
std::vector<Guess> TrySpans(const Stacks & stacks, const Manner & manner)
{
  const ColumnTable & table = *manner.table;
  const double columnMm = stacks.grid.columnMm;
  const std::array spans{ SpansOf(stacks, transversal), SpansOf(stacks, longitudinal) };
  const std::array frames{ Delegates(stacks, transversal), Delegates(stacks, longitudinal) };
  // Columns match broadly, so a gathered sweep tempts the search more than it does a fit.
  constexpr double likelyShare = 0.8;
  const auto worthOf = [&](int sweep, const Span & span) {
    return CoveredMm(stacks, sweep, std::abs(span.lengthMm), likelyShare) / static_cast<double>(frames[sweep].size());
  };

  // The longitudinal frames slide along z, so together they reach further than one of them.
  const int ownColumns = table.Columns(longitudinal);
  const int margin = static_cast<int>(manner.slidesMm[longitudinal].cwiseAbs().maxCoeff() / columnMm) + 1;
  const int columns = ownColumns + 2 * margin;
  std::vector<std::vector<int>> entries; // of each transversal span in the sums below
  std::vector<Vector2> worthAndCost;
  for (const Span & span : spans[transversal])
  {
    entries.emplace_back();
    worthAndCost.emplace_back(worthOf(transversal, span), LengthCost(stacks, transversal, span.lengthMm));
    for (int i = 0; i < std::ssize(frames[transversal]); ++i)
    {
      if (const auto column =
            ColumnAt(span.At(stacks.paces[transversal].shares[frames[transversal][i]]), columns, columnMm))
      {
        entries.back().push_back(i * columns + *column);
      }
    }
  }

  std::vector<Guess> guesses(2 * spans[longitudinal].size());
  ParallelFor(spans[longitudinal].size(),
              [&](std::size_t which)
              {
                const Span & sideways = spans[longitudinal][which];
                Eigen::ArrayXXf sums = Eigen::ArrayXXf::Zero(columns, std::ssize(frames[transversal]));
                for (const std::size_t j : frames[longitudinal])
                {
                  const double xMm = sideways.At(stacks.paces[longitudinal].shares[j]);
                  const auto first = margin + std::lround(manner.slidesMm[longitudinal][j] / columnMm);
                  for (int i = 0; i < sums.cols(); ++i)
                  {
                    const std::size_t frame = frames[transversal][i];
                    if (const auto u =
                          ColumnAt(xMm - manner.slidesMm[transversal][frame], table.Columns(transversal), columnMm))
                    {
                      sums.col(i).segment(first, ownColumns) += table.Scores(frame, *u, j);
                    }
                  }
                }
                const double worth = natsPerMm2 / (stacks.scale * stacks.scale) * worthOf(longitudinal, sideways);
                const double cost = LengthCost(stacks, longitudinal, sideways.lengthMm);
                for (std::size_t other = 0; other < entries.size(); ++other)
                {
                  float sum = 0;
                  std::ranges::for_each(entries[other], [&](int entry) { sum += sums(entry); });
                  const double score = sum * worth * worthAndCost[other][0] - cost - worthAndCost[other][1];
                  const Span & lengthways = spans[transversal][other];
                  if (Guess & best = guesses[2 * which + (lengthways.lengthMm < 0 ? 1 : 0)]; score > best.score)
                  {
                    best = { score, { lengthways, sideways }, &manner };
                  }
                }
              });
  return guesses;
}

/** Whether the ends of both sweeps lie so near that a descent would take the two to one place. */
bool AreAlike(const Guess & one, const Guess & other, double scale)
{
  constexpr double reachMm = 4;
  return std::ranges::all_of(std::array{ transversal, longitudinal },
                             [&](int sweep)
                             {
                               const Span & a = one.spans[sweep];
                               const Span & b = other.spans[sweep];
                               return std::abs(a.middleMm - b.middleMm) + std::abs(a.lengthMm - b.lengthMm) / 2 <
                                      std::max(reachMm * scale, 0.12 * std::abs(a.lengthMm));
                             });
}

std::vector<Guess> ChooseGuesses(std::vector<Guess> guesses, double scale)
{
  constexpr std::size_t fewest = 7;
  constexpr int mostInOneDirection = 4;
  std::ranges::stable_sort(guesses, std::greater(), &Guess::score);
  std::vector<Guess> chosen;
  std::array<int, 4> counts{};
  for (const Guess & guess : guesses)
  {
    int & count = counts[guess.Directions()];
    const auto alike = [&](const Guess & rival)
    {
      return rival.manner->table == guess.manner->table && rival.Directions() == guess.Directions() &&
             AreAlike(rival, guess, scale);
    };
    if ((count == 0 || (count < mostInOneDirection && chosen.size() < fewest)) && std::ranges::none_of(chosen, alike))
    {
      chosen.push_back(guess);
      ++count;
    }
  }
  return chosen;
}

/** The depths of the faces that best explain how much deeper each crossing lies in one frame than in the other. */
Series DepthsOfFaces(const Stacks & stacks, const Manner & manner, const Series & placesMm)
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
  // A frame that matches little keeps the depth of its sweep.
  constexpr double doubt = 0.1;
  const double commonMm = weights.cwiseProduct(deeperMm).sum() / (weights.sum() + 1e-9);
  deeperMm.array() -= commonMm;
  Series depthsMm{ Eigen::VectorXd::Zero(weights.rows()), Eigen::VectorXd::Zero(weights.cols()) };
  for (int round = 0; round < 3; ++round)
  {
    depthsMm[0] = (weights.cwiseProduct(deeperMm).rowwise().sum() + weights * depthsMm[1]).array() /
                  (weights.rowwise().sum().array() + doubt);
    depthsMm[1] =
      (weights.transpose() * depthsMm[0] - weights.cwiseProduct(deeperMm).colwise().sum().transpose()).array() /
      (weights.colwise().sum().transpose().array() + doubt);
  }
  depthsMm[longitudinal].array() -= commonMm;
  return depthsMm;
}

Layout LayoutOf(const Stacks & stacks, const Guess & guess)
{
  Series placesMm;
  for (const int sweep : { transversal, longitudinal })
  {
    placesMm[sweep] = stacks.paces[sweep].shares.unaryExpr([&](double share) { return guess.spans[sweep].At(share); });
  }
  const Series depthsMm = DepthsOfFaces(stacks, *guess.manner, placesMm);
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
Series SlidesOf(const Stacks & stacks, const Vector2 & drifts)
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
  std::vector<Manner> manners;
  std::ranges::transform(tables, std::back_inserter(manners),
                         [&](const ColumnTable & table) {
                           return Manner{ &table, SlidesOf(stacks, Vector2::Zero()) };
                         });
  if (!stacks.paces[0].bySpeckle || !stacks.paces[1].bySpeckle)
  {
    // Sweeps that cross at 75 degrees look like square ones whose hands drift aside by the cosine.
    constexpr double drift = 0.26;
    for (const Vector2 & signs : { Vector2(1, 1), Vector2(1, -1), Vector2(-1, 1), Vector2(-1, -1) })
    {
      manners.push_back({ tables.data(), SlidesOf(stacks, drift * signs) });
    }
    // Laying neighbours on each other follows a wide wander of the hand, but also a slanting vessel.
    manners.push_back({ tables.data(), { SlidesByMoves(stacks.paces[0]), SlidesByMoves(stacks.paces[1]) } });
  }

  std::vector<Guess> guesses;
  for (const Manner & manner : manners)
  {
    std::ranges::copy(TrySpans(stacks, manner), std::back_inserter(guesses));
  }
  std::vector<Layout> layouts;
  for (const Guess & guess : ChooseGuesses(std::move(guesses), stacks.scale))
  {
    layouts.push_back(LayoutOf(stacks, guess));
  }

  // The skin is mostly at the top of both sweeps, so a start at another depth takes no other's place.
  constexpr double withinReachMm = 1.5;
  if (const int rows = ColumnTable::DeeperRows(stacks, smooth);
      std::abs(rows) * stacks.grid.rowMm > withinReachMm * stacks.scale)
  {
    const ColumnTable shifted(stacks, smooth, std::nullopt, rows);
    const Manner manner{ &shifted, manners[0].slidesMm };
    const auto chosen = ChooseGuesses(TrySpans(stacks, manner), stacks.scale);
    std::ranges::transform(std::span(chosen).first(2), std::back_inserter(layouts),
                           [&](const Guess & guess) { return LayoutOf(stacks, guess); });
  }
  return layouts;
}
} // namespace sono
