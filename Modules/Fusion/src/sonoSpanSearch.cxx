#include "sonoSpanSearch.h"

#include "sonoOverlap.h"
#include "sonoStatistics.h"

#include <numeric>

namespace sono
{
namespace
{
/** Around the length that the differences suggest, wherever the other sweep's frames hold its middle. */
std::vector<SpanOfSweep> SpansOf(const Stacks & stacks, int sweep)
{
  // Lengths and middles are tried in steps that a coarse descent can bridge.
  constexpr double strideColumns = 1.4;
  constexpr double lengthFactor = 1.15;
  constexpr int shortest = -6; // 0.43 times
  constexpr int longest = 9;   // 3.5 times, since differences stop growing
  // In widths of the other sweep's frames. Most of a longer sweep would cross nothing.
  constexpr double mostExpectedWidths = 1.5;
  constexpr double mostTriedWidths = 1.6;
  const double widthMm = stacks.frames[1 - sweep].sizeMm.x();
  const double expectedMm = std::min(stacks.paces[sweep].lengthMm, mostExpectedWidths * widthMm);
  const double strideMm = strideColumns * stacks.grid.columnMm;
  const int reach = static_cast<int>(widthMm / 2 / strideMm);
  std::vector<SpanOfSweep> spans;
  for (int power = shortest; power <= longest; ++power)
  {
    const double lengthMm = expectedMm * std::pow(lengthFactor, power);
    if (power > 0 && lengthMm >= mostTriedWidths * widthMm)
    {
      break;
    }
    for (int place = -reach; place <= reach; ++place)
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

/** Whether the ends of both sweeps lie so near that a descent would take the two to one place. */
bool AreAlike(const StartGuess & one, const StartGuess & other, double scale)
{
  constexpr double reachMm = 4;          // a few times the coarsest smoothing
  constexpr double reachOfLength = 0.12; // about one step between the lengths that are tried
  const auto endsAreNear = [&](int sweep)
  {
    const SpanOfSweep & a = one.spans[sweep];
    const SpanOfSweep & b = other.spans[sweep];
    const double apartMm = std::abs(a.middleMm - b.middleMm) + std::abs(a.lengthMm - b.lengthMm) / 2;
    return apartMm < std::max(reachMm * scale, reachOfLength * std::abs(a.lengthMm));
  };
  return endsAreNear(transversal) && endsAreNear(longitudinal);
}
} // namespace

std::vector<StartGuess> TrySpans(const Stacks & stacks, const HandManner & manner)
{
  const ColumnTable & table = *manner.table;
  const double columnMm = stacks.grid.columnMm;
  const std::array spans{ SpansOf(stacks, transversal), SpansOf(stacks, longitudinal) };
  const std::array frames{ Delegates(stacks, transversal), Delegates(stacks, longitudinal) };
  // Coarse columns match over a wide range, so a collapsed sweep scores better here than in a fit. Hence a sweep needs
  // twice as much of its expected length for full credit as it does in CrossingFit.
  constexpr double likelyShare = 0.8;
  const auto worthOf = [&](int sweep, const SpanOfSweep & span)
  {
    const double coveredMm = std::min(std::abs(span.lengthMm), likelyShare * stacks.paces[sweep].medianStepsMm);
    return coveredMm / static_cast<double>(frames[sweep].size());
  };

  // The longitudinal frames slide along z, so together they reach further than one of them.
  const int ownColumns = table.Columns(longitudinal);
  const int margin = static_cast<int>(manner.slidesMm[longitudinal].cwiseAbs().maxCoeff() / columnMm) + 1;
  const int columns = ownColumns + 2 * margin;
  std::vector<std::vector<int>> entries; // of each transversal span in the sums below
  std::vector<double> worths;
  std::vector<double> costs;
  for (const SpanOfSweep & span : spans[transversal])
  {
    entries.emplace_back();
    worths.push_back(worthOf(transversal, span));
    costs.push_back(LengthCost(stacks, transversal, span.lengthMm));
    for (int i = 0; i < std::ssize(frames[transversal]); ++i)
    {
      const double zMm = span.At(stacks.paces[transversal].shares[frames[transversal][i]]);
      if (const auto column = ColumnAt(zMm, columns, columnMm))
      {
        entries.back().push_back(i * columns + *column);
      }
    }
  }

  std::vector<StartGuess> guesses(2 * spans[longitudinal].size());
  ParallelFor(spans[longitudinal].size(),
              [&](std::size_t which)
              {
                const SpanOfSweep & sideways = spans[longitudinal][which];
                // For each transversal frame at each z, the sum of its scores with all longitudinal frames.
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
                  const double score = sum * worth * worths[other] - cost - costs[other];
                  const SpanOfSweep & lengthways = spans[transversal][other];
                  const int backwards = lengthways.lengthMm < 0 ? 1 : 0;
                  StartGuess & best = guesses[2 * which + backwards];
                  if (score > best.score)
                  {
                    best = { score, { lengthways, sideways }, &manner };
                  }
                }
              });
  return guesses;
}

std::vector<StartGuess> ChooseGuesses(std::vector<StartGuess> guesses, double scale)
{
  // Each start costs a descent. Every pair of directions gets its best one, even beyond this number.
  constexpr std::size_t wanted = 7;
  constexpr int mostInOneDirection = 4;
  std::ranges::stable_sort(guesses, std::greater(), &StartGuess::score);
  std::vector<StartGuess> chosen;
  std::array<int, 4> counts{};
  for (const StartGuess & guess : guesses)
  {
    int & count = counts[guess.Directions()];
    const auto alike = [&](const StartGuess & rival)
    {
      return rival.manner->table == guess.manner->table && rival.Directions() == guess.Directions() &&
             AreAlike(rival, guess, scale);
    };
    const bool hasRoom = count == 0 || (count < mostInOneDirection && chosen.size() < wanted);
    if (hasRoom && std::ranges::none_of(chosen, alike))
    {
      chosen.push_back(guess);
      ++count;
    }
  }
  return chosen;
}
} // namespace sono
