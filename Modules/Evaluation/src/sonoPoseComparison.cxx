#include "sonoPoseComparison.h"

#include "sonoError.h"

namespace sono
{
namespace
{
using Marks = std::array<Vector3, 9>;

struct MarkedFrame
{
  Marks found;
  Marks truth;
};

Marks MarksOf(const Pose & pose, const Rectangle & area)
{
  constexpr std::array shares{ 0.15, 0.5, 0.85 };
  Marks marks;
  for (int i = 0; i < 9; ++i)
  {
    marks[i] =
      pose * Vector3(area.column + shares[i % 3] * (area.columns - 1), area.row + shares[i / 3] * (area.rows - 1), 0);
  }
  return marks;
}

/** The frames that are valid in both tables, by sweep and in order. */
std::map<std::string, std::map<std::size_t, MarkedFrame>> MatchRows(const PoseTable & poses, const PoseTable & truth,
                                                                    const PoseComparisonOptions & options,
                                                                    std::size_t & missing)
{
  const bool byName = SweepNamesOf(poses).size() > 1 || SweepNamesOf(truth).size() > 1;
  const auto keyOf = [&](const PoseRow & row)
  {
    if (!row.frame)
    {
      throw Error("Poses are compared by frame, and a table has rows without one.");
    }
    return std::pair(byName ? row.sweep : "", *row.frame);
  };
  std::map<std::pair<std::string, std::size_t>, const PoseRow *> rows;
  std::ranges::for_each(poses, [&](const PoseRow & row) { rows[keyOf(row)] = &row; });
  const auto usable = [](const PoseRow * row)
  { return row && row->storedToWorld && !FindDefect(*row->storedToWorld, true); };

  std::map<std::string, std::map<std::size_t, MarkedFrame>> sweeps;
  for (const PoseRow & wanted : truth)
  {
    const auto key = keyOf(wanted);
    const PoseRow * found = rows[key];
    if (!usable(&wanted) || !usable(found))
    {
      missing += usable(&wanted) ? 1 : 0;
      continue;
    }
    const auto area = options.imageArea ? options.imageArea : wanted.imageArea ? wanted.imageArea : found->imageArea;
    if (!area)
    {
      throw Error(
        "Neither table says how large the frames are, and errors are measured across them. Pass `size=COLUMNS,ROWS`.");
    }
    sweeps[key.first][key.second] = { MarksOf(*found->storedToWorld, *area), MarksOf(*wanted.storedToWorld, *area) };
  }
  if (sweeps.empty())
  {
    throw Error("The tables have no valid frame in common. Their sweeps are \"{}\" and \"{}\".",
                fmt::join(SweepNamesOf(poses), "\", \""), fmt::join(SweepNamesOf(truth), "\", \""));
  }
  return sweeps;
}

void AddErrors(const MarkedFrame & frame, const Pose & move, std::vector<double> & errors)
{
  std::ranges::transform(frame.found, frame.truth, std::back_inserter(errors),
                         [&](const Vector3 & found, const Vector3 & truth) { return (move * found - truth).norm(); });
}

void NoteDrift(const std::map<std::size_t, MarkedFrame> & frames, PoseComparison & result)
{
  const MarkedFrame & first = frames.begin()->second;
  std::vector<double> errors;
  AddErrors(frames.rbegin()->second, BestRigid(first.found, first.truth), errors);
  double lengthMm = 0;
  for (const auto & [index, frame] : frames)
  {
    lengthMm = std::max(lengthMm, (frame.truth[4] - first.truth[4]).norm());
  }
  if (const double driftMm = Summarise(errors).mean; driftMm >= result.driftMm)
  {
    result.driftMm = driftMm;
    result.driftPercent = lengthMm > 1e-6 ? std::optional(100 * driftMm / lengthMm) : std::nullopt;
  }
}
} // namespace

PoseComparison ComparePoses(const PoseTable & poses, const PoseTable & truth, const PoseComparisonOptions & options)
{
  PoseComparison result;
  const auto sweeps = MatchRows(poses, truth, options, result.framesMissing);
  std::vector<Vector3> allFound;
  std::vector<Vector3> allTrue;
  std::vector<double> stepErrors;
  for (const auto & [name, frames] : sweeps)
  {
    const MarkedFrame * before = nullptr;
    for (const auto & [index, frame] : frames)
    {
      std::ranges::copy(frame.found, std::back_inserter(allFound));
      std::ranges::copy(frame.truth, std::back_inserter(allTrue));
      if (before)
      {
        AddErrors(frame, BestRigid(before->found, before->truth), stepErrors);
      }
      before = &frame;
    }
    result.framesCompared += frames.size();
    NoteDrift(frames, result);
  }

  result.posesToTruth = options.align ? BestRigid(allFound, allTrue) : Pose::Identity();
  std::vector<double> errors(allFound.size());
  std::ranges::transform(allFound, allTrue, errors.begin(),
                         [&](const Vector3 & found, const Vector3 & wanted)
                         { return (result.posesToTruth * found - wanted).norm(); });
  result.pointMm = Summarise(errors);
  result.frameToFrameMm = stepErrors.empty() ? std::nullopt : std::optional(Summarise(stepErrors));
  return result;
}
} // namespace sono
