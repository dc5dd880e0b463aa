#include "sonoSeedTally.h"

namespace sono
{
namespace
{
bool IsWorse(const Figure & figure, const Figure & than)
{
  const bool isBeyond = figure.sense == Figure::AtMost ? figure.value > than.value : figure.value < than.value;
  return isBeyond || std::isnan(figure.value);
}
} // namespace

void AddToTallies(std::vector<FigureTally> & tallies, std::span<const Figure> figures, std::uint64_t seed)
{
  std::vector<bool> isMatched(tallies.size());
  for (const Figure & figure : figures)
  {
    std::size_t row = 0;
    while (row < tallies.size() && (isMatched[row] || tallies[row].worst.name != figure.name))
    {
      ++row;
    }
    if (row == tallies.size())
    {
      tallies.push_back({ figure });
      isMatched.push_back(true);
    }
    isMatched[row] = true;
    FigureTally & tally = tallies[row];
    ++tally.runs;
    if (IsWorse(figure, tally.worst))
    {
      tally.worst = figure;
    }
    if (!figure.Holds())
    {
      tally.missedSeeds.push_back(seed);
    }
  }
}
} // namespace sono
