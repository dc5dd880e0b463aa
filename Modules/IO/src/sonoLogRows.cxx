#include "sonoLogRows.h"

#include "sonoError.h"
#include "sonoLimits.h"

#include <algorithm>
#include <set>

namespace sono
{
namespace
{
/** A tool's markers take more or fewer cells than the header gives them, so its own are found anew in each row. */
std::optional<LogPlace> PlaceOfSection(const LogTable & log, const LogSection & section, std::size_t row)
{
  const auto & cells = log.table.RowAt(row).cells;
  if (!log.layout.StartsSection(section.tool))
  {
    return LogPlace{ row };
  }
  std::size_t passed = 0;
  for (std::size_t index = 0; index < cells.size(); ++index)
  {
    if (!log.layout.StartsSection(cells[index]))
    {
      continue;
    }
    if (passed == section.number)
    {
      return LogPlace{ row, static_cast<std::ptrdiff_t>(index - section.start) };
    }
    ++passed;
  }
  return passed == 0 ? std::optional(LogPlace{ row }) : std::nullopt;
}

bool IsOneOfWords(std::string_view cell, std::string_view words)
{
  return std::ranges::any_of(SplitWords(words, ","), std::bind_front(EqualIgnoringCase, cell));
}

constexpr std::string_view seenWords = "ok,okay,valid,true,yes,tracked,tracking,visible,enabled,good";
constexpr std::string_view lostWords =
  "invalid,false,no,missing,lost,hidden,occluded,untracked,not tracked,not visible,"
  "disabled,out of view,out_of_view,out of volume,out_of_volume,too few markers,bad fit";

/** Reads one section's cells of one tool. */
class SectionReader
{
public:
  SectionReader(const LogTable & log, const LogSection & section, const std::vector<LogPlace> & places, PoseLog & read)
    : m_Log(log)
    , m_Section(section)
    , m_Places(places)
    , m_Read(read)
    , m_First(read.rows.size())
  {
    read.rows.resize(m_First + places.size());
    std::ranges::transform(places, std::back_inserter(read.lines),
                           [&](const LogPlace & place) { return log.table.RowAt(place.row).line; });
  }

  void ReadNames()
  {
    const LogColumn * sweep = Find("sweep");
    const LogColumn * file = Find("file");
    for (std::size_t i = 0; i < m_Places.size(); ++i)
    {
      RowOf(i).sweep = sweep ? Text(i, *sweep) : "";
      if (file)
      {
        m_Read.files.emplace_back(Text(i, *file));
      }
    }
  }

  void ReadNumbers()
  {
    constexpr double largestCounter = 9e15; // just under 2^53, up to which a double holds whole numbers exactly
    m_Read.countsSamples = !Find("frame") && Find("counter");
    const LogColumn * number = Find(m_Read.countsSamples ? "counter" : "frame");
    const std::array area{ Find("firstcolumn"), Find("firstrow"), Find("columns"), Find("rows") };
    for (std::size_t i = 0; i < m_Places.size(); ++i)
    {
      RowOf(i).frame = Whole(i, number, largestCounter);
      const auto side = [&](int which)
      { return static_cast<int>(Whole(i, area[which], limits::frameSide).value_or(0)); };
      if (const Rectangle read{ side(0), side(1), side(2), side(3) }; !read.Empty())
      {
        RowOf(i).imageArea = read;
      }
    }
  }

  void ReadTimes()
  {
    try
    {
      ReadTimesOrThrow();
    }
    catch (const Error & error)
    {
      // Rows with frame numbers need no times. So unreadable ones are an error only in our own column, time_s.
      if (!Find("frame") || std::ranges::count(m_Section.columns.at("time"), true, &LogColumn::isOwnTitle) > 0)
      {
        throw;
      }
      m_Read.warnings.push_back(fmt::format("{} The times are not used.", error.what()));
    }
    const LogColumn * needed = Find(m_Read.countsSamples ? "counter" : "frame");
    for (std::size_t i = 0; i < m_Places.size() && needed; ++i)
    {
      if (!RowOf(i).frame && !RowOf(i).timeS)
      {
        m_Log.table.RejectAt(m_Places[i].row, m_Places[i].Of(*needed), "given");
      }
    }
  }

  std::optional<LogUnit> ReadPoses(const std::optional<std::string> & angles)
  {
    std::vector<bool> seen(m_Places.size(), true);
    ReadValid(seen);
    ReadStates(seen);
    const auto read = ReadLogPoses(m_Log, m_Section, m_Places, seen, angles);
    std::vector<std::size_t> blank;
    for (std::size_t i = 0; i < m_Places.size(); ++i)
    {
      RowOf(i).storedToWorld = read.poses[i];
      if (seen[i] && !read.poses[i])
      {
        blank.push_back(m_First + i);
      }
    }
    WarnOfLost(blank, "the pose is empty, zero or no number");
    std::ranges::copy(read.warnings, std::back_inserter(m_Read.warnings));
    Understand("rotation", read.rotation);
    return read.unit;
  }

private:
  const LogColumn * Find(std::string_view quantity) const { return m_Log.Find(m_Section, quantity); }
  PoseRow & RowOf(std::size_t i) { return m_Read.rows[m_First + i]; }
  std::string_view Text(std::size_t i, const LogColumn & column) const
  {
    return m_Log.table.TextAt(m_Places[i].row, m_Places[i].Of(column));
  }
  std::string TitleOf(const LogColumn & column) const { return Excerpt(m_Log.table.Columns()[column.index]); }

  void Understand(const std::string & key, const std::string & text)
  {
    if (m_First == 0) // the first section speaks for all
    {
      m_Read.understood.emplace_back(key, text);
    }
  }

  std::optional<std::size_t> Whole(std::size_t i, const LogColumn * column, double most) const
  {
    const auto number = column ? m_Log.table.NumberAt(m_Places[i].row, m_Places[i].Of(*column)) : std::nullopt;
    if (number && !(*number >= 0 && *number <= most && *number == std::floor(*number)))
    {
      m_Log.table.RejectAt(m_Places[i].row, m_Places[i].Of(*column), fmt::format("a whole number from 0 to {}", most));
    }
    return number ? std::optional(static_cast<std::size_t>(*number)) : std::nullopt;
  }

  void ReadTimesOrThrow()
  {
    if (!m_Section.Has("time"))
    {
      return;
    }
    auto times = ReadLogTimes(m_Log.table, *Find("time"), m_Places);
    if (Find("arrival") && std::ranges::all_of(times.seconds, [](double timeS) { return timeS == 0; }))
    {
      times = ReadLogTimes(m_Log.table, *Find("arrival"), m_Places);
      m_Read.warnings.push_back(fmt::format(
        "{}: the stamps are all 0, so the times of arrival stand in. They are late; see `latencyS`.", m_Read.name));
    }
    constexpr double nanosecondsInASecond = 1e9;
    const LogColumn * fraction = Find("nanosec");
    for (std::size_t i = 0; i < m_Places.size(); ++i)
    {
      const auto nanoseconds = static_cast<double>(Whole(i, fraction, nanosecondsInASecond).value_or(0));
      const double timeS = times.seconds[i] + nanoseconds / nanosecondsInASecond;
      RowOf(i).timeS = std::isnan(timeS) ? std::nullopt : std::optional(timeS);
    }
    Understand("times", times.reading);
  }

  void ReadValid(std::vector<bool> & seen)
  {
    const LogColumn * valid = Find("valid");
    auto read = seen;
    for (std::size_t i = 0; i < m_Places.size() && valid; ++i)
    {
      const auto cell = Text(i, *valid);
      const auto number = ParseEitherMark(cell);
      if (!cell.empty() && number != 0 && number != 1 && !IsOneOfWords(cell, seenWords) &&
          !IsOneOfWords(cell, lostWords))
      {
        if (valid->isOwnTitle)
        {
          m_Log.table.RejectAt(m_Places[i].row, m_Places[i].Of(*valid),
                               "one of 1, 0, true, false, yes, no, OK, INVALID");
        }
        WarnOfUnclear(*valid);
        return;
      }
      read[i] = number != 0 && !IsOneOfWords(cell, lostWords);
    }
    seen = read;
  }

  void WarnOfUnclear(const LogColumn & column)
  {
    m_Read.warnings.push_back(
      fmt::format("{}: the column \"{}\" has values that do not say whether a pose is good, and those poses are used. "
                  "In `columns`, name it valid if 1 is good, or fault if 0 is.",
                  m_Read.name, TitleOf(column)));
  }

  /** NDI's state must be OK, and a fault must be 0. Any other status counts as far as its words are known. */
  void ReadStates(std::vector<bool> & seen)
  {
    for (const std::string_view kind : { "okay", "fault", "status" })
    {
      const LogColumn * column = Find(kind);
      std::map<std::string_view, std::vector<std::size_t>> rowsByState;
      for (std::size_t i = 0; i < m_Places.size() && column; ++i)
      {
        rowsByState[Text(i, *column)].push_back(m_First + i);
      }
      const auto isSeen = [&](std::string_view state)
      {
        const bool isZero = state.find_first_not_of("0x.,") == state.npos; // as 0, 0.0 or 0x0000
        const bool isClear = isZero || IsOneOfWords(state, "false,no,ok");
        return kind == "fault" ? isClear : IsOneOfWords(state, seenWords);
      };
      bool isUnclear = false;
      std::vector<std::size_t> lost;
      std::vector<std::string> states;
      for (const auto & [state, rows] : rowsByState)
      {
        isUnclear = isUnclear || (kind == "status" && !isSeen(state) && !IsOneOfWords(state, lostWords));
        if (kind == "status" ? IsOneOfWords(state, lostWords) : !isSeen(state))
        {
          std::ranges::copy(rows, std::back_inserter(lost));
          states.push_back(Excerpt(state));
        }
      }
      std::ranges::sort(lost);
      std::ranges::for_each(lost, [&](std::size_t row) { seen[row - m_First] = false; });
      if (!lost.empty())
      {
        WarnOfLost(lost, fmt::format("{} is \"{}\"", TitleOf(*column),
                                     Excerpt(fmt::format("{}", fmt::join(states, "\" or \"")))));
      }
      if (isUnclear && rowsByState.size() > 1)
      {
        WarnOfUnclear(*column);
      }
    }
  }

  void WarnOfLost(const std::vector<std::size_t> & rows, std::string_view why)
  {
    if (!rows.empty())
    {
      m_Read.warnings.push_back(fmt::format("{}: {} of {} rows have no pose ({}): {}.", m_Read.name, rows.size(),
                                            m_Places.size(), m_Read.PlaceOf(rows), why));
    }
  }

  const LogTable & m_Log;
  const LogSection & m_Section;
  const std::vector<LogPlace> & m_Places;
  PoseLog & m_Read;
  std::size_t m_First;
};

/** Frames have one pose each. A counter repeats where a program asks faster than the tracker measures. */
void JudgeRepeatedNumbers(PoseLog & log)
{
  std::set<std::pair<std::string_view, std::size_t>> seen;
  for (std::size_t index = 0; index < log.rows.size() && !log.countsSamples; ++index)
  {
    const PoseRow & row = log.rows[index];
    if (row.frame && !seen.emplace(row.sweep, *row.frame).second)
    {
      if (!row.timeS)
      {
        throw Error("{}, {}: frame {} has a row already. If the rows are of several tools, name the column that tells "
                    "them apart \"tool\" in `columns`, and choose one with `tool`.",
                    log.name, log.PlaceOf({ index }), *row.frame);
      }
      log.countsSamples = true;
    }
  }
}

/** Where each frame has one row, the rows are one tool's, whatever another column says. */
const LogColumn * ToolColumn(const LogTable & log, const LogSection & section, bool isAskedFor)
{
  if (const LogColumn * frame = log.Find(section, "frame"); frame && !isAskedFor)
  {
    const LogColumn * sweep = log.Find(section, "sweep");
    std::set<std::pair<std::string_view, std::string_view>> frames;
    for (std::size_t row = 0; row < log.table.Rows(); ++row)
    {
      frames.emplace(sweep ? log.table.TextAt(row, sweep->index) : "", log.table.TextAt(row, frame->index));
    }
    if (frames.size() == log.table.Rows())
    {
      return nullptr;
    }
  }
  return log.Find(section, isAskedFor && log.sections.size() == 1 && !section.Has("tool") ? "label" : "tool");
}

/** As in a column "unit", or in a title such as "# units: cm". */
std::optional<LogUnit> LengthUnitAside(const LogTable & log, const LogSection & section)
{
  const LogColumn * column = log.Find(section, "unit");
  std::string text = column ? fmt::format("unit {}", log.table.TextAt(0, column->index)) : "";
  for (const Table::Row & title : log.table.Titles())
  {
    text += ToLower(fmt::format(" {}", fmt::join(title.cells, " ")));
  }
  const auto words = SplitWords(text, " #:=,;()[]");
  for (std::size_t at = 1; at < words.size(); ++at)
  {
    // "units in cm" does not mean inches.
    const bool isFiller = words[at] == "in" && at + 1 < words.size() && ParseLogUnit(words[at + 1]);
    const bool followsKey = words[at - 1] == "unit" || words[at - 1] == "units";
    const auto unit = followsKey ? ParseLogUnit(words[isFiller ? at + 1 : at]) : std::nullopt;
    if (unit && unit->kind == LogUnit::Length)
    {
      return unit;
    }
  }
  return std::nullopt;
}

/** A program that is stopped leaves half a line. */
bool EndsCutOff(const LogTable & log)
{
  const std::size_t rows = log.table.Rows();
  std::size_t lastOfPose = 0;
  for (const auto & [quantity, columns] : log.sections.back().columns)
  {
    constexpr std::size_t longestPoseName = 3; // as x, qw, rvx and m00; all other quantities have longer names
    const bool isOfPose = quantity.size() <= longestPoseName || quantity.starts_with("angle");
    lastOfPose = std::max(lastOfPose, isOfPose ? columns[0].index : 0);
  }
  const auto cellsOf = [&](std::size_t row) { return log.table.RowAt(row).cells.size(); };
  return rows > 2 && cellsOf(rows - 1) <= lastOfPose && cellsOf(rows - 2) > lastOfPose &&
         !log.sections.back().Has("valid");
}
} // namespace

std::vector<LogTool> ToolsOf(LogTable & log, bool isAskedFor)
{
  std::size_t rows = log.table.Rows();
  if (EndsCutOff(log))
  {
    --rows;
    log.warnings.push_back(fmt::format("{}: the last row is cut off, and is left out.", log.table.PlaceOf(rows)));
  }
  std::vector<LogTool> tools;
  for (std::size_t number = 0; number < log.sections.size(); ++number)
  {
    const LogSection & section = log.sections[number];
    const LogColumn * column = ToolColumn(log, section, isAskedFor);
    const LogColumn * parent = log.Find(section, "parent");
    for (std::size_t row = 0; row < rows; ++row)
    {
      const auto place = PlaceOfSection(log, section, row);
      const auto name = place && column ? log.table.TextAt(row, place->Of(*column)) : std::string_view(section.tool);
      if (!place || (column && name.empty() && log.sections.size() > 1))
      {
        continue;
      }
      const auto known = std::ranges::find(tools, name, &LogTool::name);
      const auto parentName = parent ? log.table.TextAt(row, place->Of(*parent)) : "";
      LogTool & tool =
        known == tools.end() ? tools.emplace_back(LogTool{ std::string(name), std::string(parentName) }) : *known;
      tool.places[number].push_back(*place);
      if (tools.size() > limits::transforms)
      {
        throw Error("{} has more than {} tools. Name each column with `columns`.", log.table.PlaceOf(row),
                    limits::transforms);
      }
    }
  }
  if (tools.empty())
  {
    throw Error("{} has no rows below its header.", log.table.Name());
  }
  return tools;
}

std::pair<PoseLog, std::optional<LogUnit>> ReadLogRows(const LogTable & log, const LogTool & tool,
                                                       const std::optional<std::string> & angles)
{
  PoseLog read{ log.table.Name() };
  std::optional<LogUnit> unit;
  for (const auto & [section, places] : tool.places)
  {
    SectionReader reader(log, log.sections[section], places, read);
    reader.ReadNames();
    reader.ReadNumbers();
    reader.ReadTimes();
    unit = reader.ReadPoses(angles);
    unit = unit ? unit : LengthUnitAside(log, log.sections[section]);
  }
  JudgeRepeatedNumbers(read);
  return { std::move(read), unit };
}
} // namespace sono
