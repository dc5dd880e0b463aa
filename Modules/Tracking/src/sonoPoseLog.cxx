#include "sonoPoseLog.h"

#include "sonoError.h"

#include <algorithm>

namespace sono
{
namespace
{
using FindReference = std::function<std::optional<Pose>(std::size_t row)>;

bool AnyHasTime(const PoseTable & rows)
{
  return std::ranges::any_of(rows, [](const PoseRow & row) { return row.timeS.has_value(); });
}

void ReferBy(PoseLog & log, const FindReference & referenceAt)
{
  std::vector<std::size_t> lost;
  for (std::size_t row = 0; row < log.rows.size(); ++row)
  {
    if (auto & pose = log.rows[row].storedToWorld)
    {
      const auto reference = referenceAt(row);
      if (reference)
      {
        pose = reference->inverse() * *pose;
      }
      else
      {
        pose.reset();
        lost.push_back(row);
      }
    }
  }
  if (!lost.empty())
  {
    log.warnings.push_back(fmt::format("{}, {}: the reference tool has no pose there, so the probe has none either.",
                                       log.name, log.PlaceOf(lost)));
  }
}
} // namespace

std::string PoseLog::PlaceOf(const std::vector<std::size_t> & someRows) const
{
  auto numbers = someRows;
  std::ranges::for_each(numbers, [&](std::size_t & row) { row = lines.empty() ? row : lines[row]; });
  return fmt::format("{}{} {}", lines.empty() ? "row" : "line", numbers.size() > 1 ? "s" : "", DescribeRanges(numbers));
}

void ReferTo(PoseLog & log, const PoseLog & reference, double maxGapS)
{
  if (AnyHasTime(log.rows) && AnyHasTime(reference.rows))
  {
    const auto track = TrackOf(reference.rows);
    const PoseInterpolator interpolator(track, maxGapS);
    ReferBy(log,
            [&](std::size_t row)
            {
              const auto timeS = log.rows[row].timeS;
              const auto [pose, status] = timeS ? interpolator.At(*timeS) : ToolSample{};
              return status == ToolStatus::Ok ? std::optional(pose) : std::nullopt;
            });
  }
  else if (log.rows[0].frame && reference.rows[0].frame)
  {
    std::map<std::pair<std::string, std::optional<std::size_t>>, std::optional<Pose>> byNumber;
    for (const PoseRow & row : reference.rows)
    {
      byNumber[{ row.sweep, row.frame }] = row.storedToWorld;
    }
    ReferBy(log, [&](std::size_t row) { return byNumber[{ log.rows[row].sweep, log.rows[row].frame }]; });
  }
  else if (log.rows.size() == reference.rows.size())
  {
    ReferBy(log, [&](std::size_t row) { return reference.rows[row].storedToWorld; });
  }
  else
  {
    throw Error("{} has {} rows for the tool and {} for the reference, and no time or number to pair them by.",
                log.name, log.rows.size(), reference.rows.size());
  }
}

void TimeByRate(PoseLog & log, double rateHz)
{
  RequirePositive(rateHz, "`trackerRateHz`");
  if (AnyHasTime(log.rows))
  {
    log.warnings.push_back(fmt::format("`trackerRateHz` is not used, since {} has times.", log.name));
    return;
  }
  const auto first = log.rows[0].frame;
  for (std::size_t index = 0; index < log.rows.size(); ++index)
  {
    PoseRow & row = log.rows[index];
    const double ticks =
      first ? static_cast<double>(*row.frame) - static_cast<double>(*first) : static_cast<double>(index);
    row.timeS = ticks / rateHz;
    row.frame.reset();
  }
  log.countsSamples = true;
  log.understood.emplace_back("times", fmt::format("from 0, by the {} at {:g} Hz", first ? "counter" : "rows", rateHz));
}
} // namespace sono
