#include "sonoError.h"
#include "sonoPoseLog.h"
#include "sonoSweep.h"

#include <filesystem>

namespace sono
{
namespace
{
using TimeSpan = Eigen::AlignedBox1d;

template <typename Timed>
TimeSpan SpanOfTimes(const std::vector<Timed> & timed)
{
  TimeSpan span;
  for (const Timed & one : timed)
  {
    if (one.timeS)
    {
      span.extend(TimeSpan::VectorType(*one.timeS));
    }
  }
  return span;
}

PoseLog MatchedByTime(PoseLog log)
{
  std::ranges::for_each(log.rows, [](PoseRow & row) { row.frame.reset(); });
  log.understood.emplace_back("matched", "by time");
  return log;
}

PoseLog MatchedByNumber(PoseLog log)
{
  log.understood.emplace_back("matched", "by frame number");
  return log;
}

PoseLog MatchedInOrder(PoseLog log)
{
  for (std::size_t row = 0; row < log.rows.size(); ++row)
  {
    log.rows[row].frame = row;
  }
  log.understood.emplace_back("matched", "one row for each frame, in order");
  return log;
}

/** Whether each row names a picture of its own, whatever the folder and the extension. Then it gets that number. */
bool NumberByFiles(PoseLog & log, const Sweep & sweep)
{
  const auto stemOf = [](const std::string & file)
  { return std::filesystem::path(file.substr(file.find_last_of("/\\") + 1)).stem().string(); };
  std::map<std::string, std::size_t> frames;
  for (std::size_t frame = 0; frame < sweep.frames.size() && !log.files.empty(); ++frame)
  {
    frames.emplace(stemOf(sweep.FileOf(frame).value_or("")), frame);
  }
  if (log.files.size() != log.rows.size() || frames.size() != sweep.frames.size())
  {
    return false;
  }
  PoseTable named;
  for (std::size_t row = 0; row < log.rows.size(); ++row)
  {
    if (const auto frame = frames.extract(stemOf(log.files[row])))
    {
      named.emplace_back(log.rows[row]).frame = frame.mapped();
    }
  }
  // Pictures or rows may have been deleted, but not both.
  if (named.size() < std::min(log.rows.size(), sweep.frames.size()))
  {
    return false;
  }
  if (named.size() < log.rows.size())
  {
    log.warnings.push_back(fmt::format("{}: {} poses are not used, since {} lacks their pictures.", log.name,
                                       log.rows.size() - named.size(), sweep.name));
  }
  log.rows = named;
  log.understood.emplace_back("matched", "by the pictures' names");
  return true;
}

/** How the times of rows compare with those of the frames whose numbers they bear. */
struct Clocks
{
  bool agree = true;
  bool runAlike = true; // at one rate, but perhaps from another start
};

Clocks CompareClocks(const PoseLog & log, const Sweep & sweep)
{
  constexpr double rateTolerance = 0.1; // a nominal frame rate is seldom exact
  TimeSpan frames, offsets;
  for (const PoseRow & row : log.rows)
  {
    if (const auto frameS = sweep.frames[*row.frame].timeS; frameS && row.timeS)
    {
      frames.extend(TimeSpan::VectorType(*frameS));
      offsets.extend(TimeSpan::VectorType(*row.timeS - *frameS));
    }
  }
  if (frames.isEmpty() || sweep.frames.size() < 2)
  {
    return {};
  }
  const double periodS = SpanOfTimes(sweep.frames).sizes()[0] / static_cast<double>(sweep.frames.size() - 1);
  const double largestOffsetS = std::max(-offsets.min()[0], offsets.max()[0]);
  const double driftS = offsets.sizes()[0];
  return { .agree = largestOffsetS <= periodS / 2,
           .runAlike = driftS <= std::max(periodS / 2, rateTolerance * frames.sizes()[0]) };
}

/** For rows whose numbers all exist as frames. They may still be a tracker's counter. */
PoseLog MatchedByNumberOrTime(PoseLog log, const Sweep & sweep)
{
  const auto [agree, runAlike] = CompareClocks(log, sweep);
  if (log.rows.size() == sweep.frames.size() && !runAlike)
  {
    log.warnings.push_back(fmt::format("{} has a row for each frame, but its times do not fit the frames'. If its "
                                       "numbers are the tracker's counter, pass `match=time`.",
                                       log.name));
  }
  if (agree || log.rows.size() == sweep.frames.size())
  {
    return MatchedByNumber(std::move(log));
  }
  if (!runAlike)
  {
    log.warnings.push_back(
      fmt::format("{}: its times do not fit those of the frames with the same numbers, so the numbers are "
                  "taken for the tracker's counter, and the poses go by time. If they are not, pass `match=frame`.",
                  log.name));
    return MatchedByTime(std::move(log));
  }
  if (SpanOfTimes(log.rows).intersects(SpanOfTimes(sweep.frames)))
  {
    throw Error("{}: its numbers may be those of the frames or the tracker's counter, and by time the frames get other "
                "poses. Pass `match=frame` or `match=time`.",
                log.name);
  }
  return MatchedByNumber(std::move(log));
}

[[noreturn]] void RejectUnmatched(const PoseLog & log, const Sweep & sweep, std::optional<std::size_t> lastNumber)
{
  if (lastNumber && !log.countsSamples)
  {
    throw Error("{} has a row for frame {}, and {} has the frames 0 to {}. Frames count from 0. If the number is the "
                "tracker's counter, pass its rate with `trackerRateHz`.",
                log.name, *lastNumber, sweep.name, sweep.frames.size() - 1);
  }
  throw Error("{} has {} poses for the {} frames of {}, and {}.", log.name, log.rows.size(), sweep.frames.size(),
              sweep.name,
              lastNumber ? "the tracker's counter instead of times. Pass its rate with `trackerRateHz`"
                         : "no time or frame number to match them by. Name such a column in `columns`, or pass the "
                           "rate of the rows with `trackerRateHz`");
}
} // namespace

PoseLog MatchedToFrames(PoseLog log, const Sweep & sweep, std::optional<MatchBy> match)
{
  const bool numbered = std::ranges::all_of(log.rows, [](const PoseRow & row) { return row.frame.has_value(); });
  const auto lastNumber = numbered ? std::ranges::max(log.rows, {}, &PoseRow::frame).frame : std::nullopt;
  const bool numbersFit = numbered && *lastNumber < sweep.frames.size();
  const TimeSpan rowTimes = SpanOfTimes(log.rows), frameTimes = SpanOfTimes(sweep.frames);
  const bool timed = !rowTimes.isEmpty() && match != MatchBy::Frame;
  if (match == MatchBy::Time)
  {
    if (!timed)
    {
      throw Error("{} has no times to match by. Name their column in `columns`, or pass `trackerRateHz`.", log.name);
    }
    return MatchedByTime(std::move(log));
  }
  if (numbersFit && match == MatchBy::Frame)
  {
    return MatchedByNumber(std::move(log));
  }
  if (PoseLog named = log; NumberByFiles(named, sweep))
  {
    if (!numbersFit || log.countsSamples)
    {
      return named;
    }
    if (!std::ranges::equal(named.rows, log.rows, {}, &PoseRow::frame, &PoseRow::frame))
    {
      log.warnings.push_back(
        fmt::format("{}: its frame numbers are not those of the pictures that it names. The numbers count.", log.name));
    }
  }
  if (numbersFit && !log.countsSamples)
  {
    return MatchedByNumberOrTime(std::move(log), sweep);
  }
  const bool oneForEach = log.rows.size() == sweep.frames.size();
  if (timed && (!oneForEach || !frameTimes.isEmpty()))
  {
    return MatchedByTime(std::move(log));
  }
  if (timed && !std::ranges::is_sorted(log.rows, {}, &PoseRow::timeS))
  {
    return MatchedByTime(std::move(log));
  }
  // Numbers that run from 1 to the count of frames are frame numbers. Others are the tracker's counter, if the log has
  // times or its layout says so.
  const bool countsFromOne = lastNumber == sweep.frames.size() && log.rows[0].frame == 1U;
  log.countsSamples = log.countsSamples || (numbered && timed && !countsFromOne);
  const bool isInOrder = !numbered || ((countsFromOne || log.countsSamples || match) &&
                                       std::ranges::is_sorted(log.rows, {}, &PoseRow::frame));
  if (!oneForEach || !isInOrder)
  {
    RejectUnmatched(log, sweep, lastNumber);
  }
  if (log.countsSamples && !match)
  {
    log.warnings.push_back(
      fmt::format("{} has as many rows as there are frames, so they are paired in order. If the tracker "
                  "ran by itself, pass `frameRateHz`{}.",
                  log.name, timed ? "" : " and `trackerRateHz`"));
  }
  return MatchedInOrder(std::move(log));
}
} // namespace sono
