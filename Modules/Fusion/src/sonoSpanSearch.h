#pragma once

#include "sonoColumnTable.h"

/** The exhaustive search over where each sweep starts and ends. */
namespace sono
{
/** For each sweep, a value for each frame. */
using PerFrame = std::array<Eigen::VectorXd, 2>;

/** How the hands may have moved, apart from the places along the sweeps. */
struct HandManner
{
  const ColumnTable * table;
  PerFrame slidesMm; // along each frame's own columns
};

/** A sweep at its expected steps, about a middle. Its length is negative if it runs backwards. */
struct SpanOfSweep
{
  double middleMm;
  double lengthMm;

  double At(double share) const { return middleMm + lengthMm * (share - 0.5); }
};

struct StartGuess
{
  double score = -INFINITY;
  std::array<SpanOfSweep, 2> spans = {};
  const HandManner * manner = nullptr;

  int Directions() const { return (spans[0].lengthMm < 0 ? 1 : 0) + (spans[1].lengthMm < 0 ? 2 : 0); }
};

/** The column at that distance from the middle of the frame, if there is one. */
inline std::optional<int> ColumnAt(double acrossMm, int columns, double columnMm)
{
  const auto column = static_cast<int>(std::floor(acrossMm / columnMm + columns / 2.0));
  return column >= 0 && column < columns ? std::optional(column) : std::nullopt;
}

/** For each longitudinal span, the best transversal one in each direction. */
std::vector<StartGuess> TrySpans(const Stacks & stacks, const HandManner & manner);

/** The best few that differ from each other, best first. */
std::vector<StartGuess> ChooseGuesses(std::vector<StartGuess> guesses, double scale);
} // namespace sono
