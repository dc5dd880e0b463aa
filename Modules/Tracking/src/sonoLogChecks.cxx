#include "sonoError.h"
#include "sonoPoseLog.h"

#include <algorithm>
#include <numeric>

namespace sono
{
namespace
{
using RowNumbers = std::vector<std::size_t>;

/** How far the tool moves, at its origin and at about the distance of an image from its marker. */
double StepMm(const PoseLog & log, std::size_t fromRow, std::size_t toRow)
{
  constexpr double leverMm = 50; // that distance
  const Pose & from = *log.rows[fromRow].storedToWorld;
  const Pose & to = *log.rows[toRow].storedToWorld;
  double turn = 0;
  for (const int axis : { 0, 1 })
  {
    turn = std::max(turn, (to.linear().col(axis).normalized() - from.linear().col(axis).normalized()).norm());
  }
  return (to.translation() - from.translation()).norm() + leverMm * turn;
}

std::vector<double> StepsMm(const PoseLog & log, const RowNumbers & rows, std::size_t stride = 1)
{
  std::vector<double> steps;
  for (std::size_t at = stride; at < rows.size(); ++at)
  {
    steps.push_back(StepMm(log, rows[at - stride], rows[at]));
  }
  return steps;
}

double MiddleValue(std::vector<double> values)
{
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.empty() ? 0 : *middle;
}

RowNumbers PosedRows(const PoseLog & log, std::size_t first, std::size_t end)
{
  RowNumbers rows;
  for (std::size_t row = first; row < end; ++row)
  {
    const auto & pose = log.rows[row].storedToWorld;
    if (pose && !FindDefect(*pose, true))
    {
      rows.push_back(row);
    }
  }
  return rows;
}

void DropStandIns(PoseLog & log, RowNumbers & rows, const RowNumbers & standIns, std::string_view what)
{
  if (standIns.empty())
  {
    return;
  }
  log.warnings.push_back(
    fmt::format("{}, {}: {}. The tracker seems to have lost the tool, so these poses count as missing.", log.name,
                log.PlaceOf(standIns), what));
  std::ranges::for_each(standIns, [&](std::size_t row) { log.rows[row].storedToWorld.reset(); });
  std::erase_if(rows, [&](std::size_t row) { return !log.rows[row].storedToWorld; });
}

/** Some trackers write the identity for a lost tool. A tool may also pass through the origin, so the identity counts as
 *  lost only if every other pose is a leap away from it. */
void DropIdentities(PoseLog & log, RowNumbers & rows)
{
  // A leap is chosen far longer than any step of a hand: both in median steps, and in millimetres.
  constexpr double leapInSteps = 10;
  constexpr double leastLeapMm = 20;
  constexpr double exactly = 1e-9; // no measured pose comes this close
  RowNumbers identities, others;
  for (const std::size_t row : rows)
  {
    const bool isIdentity = log.rows[row].storedToWorld->matrix().isIdentity(exactly);
    (isIdentity ? identities : others).push_back(row);
  }
  if (identities.empty() || others.size() < 2)
  {
    return;
  }
  const double leapMm = std::max(leastLeapMm, leapInSteps * MiddleValue(StepsMm(log, others)));
  if (std::ranges::all_of(others, [&](std::size_t row) { return StepMm(log, identities[0], row) > leapMm; }))
  {
    DropStandIns(log, rows, identities, "the pose leaps to the origin");
  }
}

/** Some trackers repeat the last pose while the tool is lost, and jump when it is found again. A robot that rests
 *  repeats its pose too, and so does a log that is written faster than the tracker measures, but no jump follows. */
void DropHeldPoses(PoseLog & log, RowNumbers & rows)
{
  constexpr double jumpInSteps = 2.5;    // after two held rows, the jump is three steps long
  constexpr double leastJumpMm = 0.5;    // more than a tracker's jitter
  constexpr std::size_t stepsAround = 5; // on each side, whose median is the usual step
  RowNumbers starts;                     // of each run of equal poses, as places in `rows`
  RowNumbers moving;
  for (std::size_t at = 0; at < rows.size(); ++at)
  {
    if (at == 0 || StepMm(log, rows[at - 1], rows[at]) > 0)
    {
      starts.push_back(at);
      moving.push_back(rows[at]);
    }
  }
  const auto steps = StepsMm(log, moving);
  RowNumbers held;
  for (std::size_t run = 1; run < steps.size(); ++run)
  {
    const auto from = steps.begin() + static_cast<std::ptrdiff_t>(run - std::min(run, stepsAround));
    const auto to = steps.begin() + static_cast<std::ptrdiff_t>(std::min(steps.size(), run + stepsAround + 1));
    const bool isLonger = starts[run + 1] - starts[run] > starts[run] - starts[run - 1];
    if (isLonger && steps[run] > std::max(leastJumpMm, jumpInSteps * MiddleValue({ from, to })))
    {
      held.insert(held.end(), &rows[starts[run] + 1], &rows[starts[run + 1]]);
    }
  }
  // At the end no jump can follow. But a hand or a robot slows down before it rests.
  constexpr std::size_t fewestFrozen = 4; // rows; a few repeats are common as a recording stops
  const auto stopsDead = [&]
  {
    const std::size_t lastRun = rows.size() - starts.back();
    const std::size_t twiceUsualRun = 2 * rows.size() / starts.size();
    return lastRun > std::max(fewestFrozen, twiceUsualRun) && steps.back() > MiddleValue(steps) / 2;
  };
  if (steps.size() > stepsAround && stopsDead())
  {
    log.warnings.push_back(fmt::format(
      "{}, {}: the pose stops dead, and is repeated to the end. If the tracker lost the tool, leave those frames out "
      "with `frames`.",
      log.name, log.PlaceOf({ rows.begin() + static_cast<std::ptrdiff_t>(starts.back()) + 1, rows.end() })));
  }
  DropStandIns(log, rows, held, "the pose before is repeated exactly, and then it jumps");
}

/** If the rows of n tools alternate, each row is far from the next one, and close to the one n rows on. */
void RejectToolsInTurns(const PoseLog & log, const RowNumbers & rows)
{
  constexpr std::size_t mostTools = 8;
  constexpr std::size_t fewestRowsOfTool = 4; // for a median of its steps
  constexpr double leastDistanceMm = 10;      // between two sensors
  constexpr double contrast = 5;              // of the two distances; one tool that moves on has under 1
  const double neighboursMm = MiddleValue(StepsMm(log, rows));
  const std::size_t mostTried = std::min(mostTools, rows.size() / fewestRowsOfTool);
  for (std::size_t tools = 2; neighboursMm > leastDistanceMm && tools <= mostTried; ++tools)
  {
    if (contrast * MiddleValue(StepsMm(log, rows, tools)) < neighboursMm)
    {
      throw Error("{}: the pose jumps by {:.0f} mm from row to row, as if {} tools took turns. Choose one with `tool`. "
                  "If the column that tells them apart is not found, name it \"tool\" in `columns`.",
                  log.name, neighboursMm, tools);
    }
  }
}

/** Rows may come in any order. But if sorting them by time tears a smooth motion, the clock was set back. */
void RejectClockSetBack(const PoseLog & log, RowNumbers rows)
{
  constexpr double tearing = 3; // times the path's length; two recordings that are interleaved give far more
  const auto timeOf = [&](std::size_t row) { return log.rows[row].timeS; };
  std::erase_if(rows, [&](std::size_t row) { return !timeOf(row); });
  const auto back = std::ranges::is_sorted_until(rows, {}, timeOf);
  if (back == rows.end() || (log.rows[*back].frame && !log.countsSamples))
  {
    return;
  }
  auto sorted = rows;
  std::ranges::stable_sort(sorted, {}, timeOf);
  const auto lengthOf = [&](const RowNumbers & order)
  {
    const auto steps = StepsMm(log, order);
    return std::reduce(steps.begin(), steps.end());
  };
  if (lengthOf(sorted) > tearing * lengthOf(rows))
  {
    throw Error("{}, {}: the time goes back. If the log holds several recordings or tools, keep one.", log.name,
                log.PlaceOf({ *back }));
  }
}
} // namespace

void CheckMotion(PoseLog & log)
{
  for (std::size_t first = 0, end = 0; first < log.rows.size(); first = end)
  {
    while (end < log.rows.size() && log.rows[end].sweep == log.rows[first].sweep)
    {
      ++end;
    }
    auto rows = PosedRows(log, first, end);
    DropIdentities(log, rows);
    RejectToolsInTurns(log, rows);
    RejectClockSetBack(log, rows);
    DropHeldPoses(log, rows);
  }
}
} // namespace sono
