#include "sonoLogTable.h"

#include "sonoError.h"
#include "sonoText.h"

#include <algorithm>

namespace sono
{
namespace
{
// Motive writes three columns for each marker that it ever saw.
constexpr std::size_t mostLogColumns = 20'000;
// A row with fewer titles cannot be the header of a rotation.
constexpr std::size_t fewestLogTitles = 3;

std::vector<LogColumn> ColumnsOfTitles(const std::vector<std::string> & titles, std::string_view renames)
{
  std::vector<LogColumn> columns(titles.size());
  std::ranges::transform(titles, columns.begin(),
                         [&](const std::string & title) { return ReadLogTitle(title, renames); });
  return columns;
}

void RenameColumns(LogSection & section, std::string_view from, std::string_view to)
{
  const auto oldNames = SplitWords(from), newNames = SplitWords(to);
  for (std::size_t i = 0; i < oldNames.size(); ++i)
  {
    section.columns[std::string(newNames[i])] = section.columns.extract(std::string(oldNames[i])).mapped();
  }
}

void CountMatrixFromZero(LogSection & section)
{
  if (section.Has("m00") || !section.Has("m11 m33"))
  {
    return;
  }
  for (int row = 0; row < 4; ++row)
  {
    for (int column = 0; column < 4; ++column)
    {
      if (const auto name = fmt::format("m{}{}", row + 1, column + 1); section.Has(name))
      {
        RenameColumns(section, name, fmt::format("m{}{}", row, column));
      }
    }
  }
}

/** Returns whether the columns make a pose. */
bool SettleForm(LogSection & section, bool needsPosition)
{
  CountMatrixFromZero(section);
  if (section.Has("m03 m13 m23") && section.Has("m00 m01 m02 m10 m11 m12 m20 m21 m22"))
  {
    RenameColumns(section, "m03 m13 m23", "x y z");
  }
  for (const char * vectorPart : { "rx ry rz", "q1 q2 q3" })
  {
    if (section.Has("qw") && !section.Has("qx") && !section.Has("q4") && section.Has(vectorPart))
    {
      RenameColumns(section, vectorPart, "qx qy qz");
    }
  }
  using enum RotationForm;
  for (const auto & [form, quantities] : { std::pair(Matrix, "m00 m01 m02 m10 m11 m12 m20 m21 m22"),
                                           { Quaternion, "qw qx qy qz" },
                                           { Angles, "rx ry rz" },
                                           { Vector, "rvx rvy rvz" },
                                           { OrderedAngles, "angle1 angle2 angle3" } })
  {
    if (section.Has(quantities))
    {
      section.form = form;
      return !needsPosition || section.Has("x y z");
    }
  }
  return false;
}

/** Gives the sections the columns that belong to no whole pose, such as one time for all tools. If a title has a
 *  prefix, as "system time" or "header.stamp" do, only its time or its parent frame is shared. */
void ShareColumns(const LogSection & loose, std::vector<LogSection> & sections)
{
  const auto shared = SplitWords(loose.tool.empty() ? "frame counter time nanosec arrival tool parent label unit "
                                                      "status valid fault file sweep firstcolumn firstrow columns rows"
                                                    : "time nanosec parent");
  for (LogSection & section : sections)
  {
    for (const auto & [quantity, columns] : loose.columns)
    {
      const auto own = section.columns.find(quantity);
      const bool isOpen =
        own == section.columns.end() || (!own->second[0].tool.empty() && own->second[0].tool != section.tool);
      const bool isOwnMessage = quantity == "tool" && section.tool.starts_with(loose.tool + " ");
      if (isOpen && (isOwnMessage || std::ranges::count(shared, quantity) > 0))
      {
        // ROS puts several transforms into a row, and each has its own stamp.
        const auto parent = loose.tool.substr(0, loose.tool.rfind(' ') + 1);
        if (section.tool.starts_with(parent) || section.tool.empty())
        {
          std::ranges::copy(columns, std::back_inserter(section.columns[quantity]));
        }
      }
    }
  }
}

std::vector<LogSection> SectionsOf(const Table & table, const LogLayout & layout, std::vector<LogColumn> columns,
                                   bool needsPosition)
{
  std::map<std::string, LogSection> byTool;
  LogSection current;
  for (std::size_t index = 0; index < columns.size(); ++index)
  {
    LogColumn & column = columns[index];
    column.index = index;
    const auto & title = table.Columns()[index];
    if (layout.StartsSection(title))
    {
      current = { .tool = title, .start = index, .number = current.tool.empty() ? 0 : current.number + 1 };
      continue;
    }
    column.tool = current.tool.empty() ? column.tool : current.tool;
    const LogSection fresh{ .tool = column.tool,
                            .start = current.tool.empty() ? index : current.start,
                            .number = current.number };
    LogSection & section = byTool.try_emplace(column.tool, fresh).first->second;
    // Within a tool's cells, those of its markers follow under the same titles.
    if (!column.quantity.empty() && (current.tool.empty() || !section.Has(column.quantity)))
    {
      section.columns[column.quantity].push_back(column);
    }
  }
  std::vector<LogSection> sections, loose;
  for (auto & [tool, section] : byTool)
  {
    const bool isWhole = SettleForm(section, needsPosition);
    if (isWhole)
    {
      sections.push_back(section);
    }
    if (!isWhole || tool.empty())
    {
      loose.push_back(section);
    }
  }
  std::ranges::for_each(loose, [&](const LogSection & section) { ShareColumns(section, sections); });
  std::ranges::sort(sections, {}, &LogSection::start);
  return sections;
}

std::vector<LogSection> SectionsByLayout(const Table & table, LogLayout & layout, std::vector<LogColumn> columns,
                                         bool needsPosition)
{
  if (layout.readTitles)
  {
    layout.readTitles(table, layout, columns);
  }
  return SectionsOf(table, layout, std::move(columns), needsPosition);
}

const LogLayout * RecogniseLayout(const Table & top, bool needsPosition)
{
  for (const LogLayout & layout : LogLayouts())
  {
    const auto hasMark = [&](std::string_view mark)
    { return std::ranges::any_of(top.Columns(), [&](const std::string & title) { return TitleEndsIn(title, mark); }); };
    LogLayout trial = layout;
    if (std::ranges::all_of(SplitWords(layout.marks), hasMark) &&
        !SectionsByLayout(top, trial, ColumnsOfTitles(top.Columns(), layout.renames), needsPosition).empty())
    {
      return &layout;
    }
  }
  return nullptr;
}

/** Says what the row that is most like a header lacks. */
class LikeliestHeader
{
public:
  void Consider(const Table & top)
  {
    LogSection known;
    for (const LogColumn & column : ColumnsOfTitles(top.Columns(), ""))
    {
      known.columns.try_emplace(column.quantity);
    }
    known.columns.erase("");
    if (known.columns.size() > m_Known.columns.size())
    {
      m_Known = known;
      m_Header = top.Header();
    }
  }

  void RejectIfAny(const std::string & name) const
  {
    if (m_Known.columns.size() < fewestLogTitles)
    {
      return;
    }
    throw Error("{}, line {}: the header \"{}\" {}. Name each column with `columns`.", name, m_Header.line,
                Excerpt(fmt::format("{}", fmt::join(m_Header.cells, ","))), LackOf(m_Known));
  }

private:
  static std::string_view LackOf(LogSection known)
  {
    if (known.Has("q1 q2 q3 q4"))
    {
      return "does not say whether q1 or q4 is the scalar, qw";
    }
    if (!SettleForm(known, false))
    {
      return "has no whole rotation, such as qx, qy, qz and qw, or m00 to m23";
    }
    if (!known.Has("x y z"))
    {
      return "has no whole position, such as x, y and z";
    }
    return "does not say which titles belong to one tool";
  }

  LogSection m_Known;
  Table::Row m_Header;
};

bool HoldsNoNumber(const Table::Row & row)
{
  return std::ranges::none_of(row.cells, [](const std::string & cell) { return ParseEitherMark(cell).has_value(); });
}

LogTable OpenWithNames(const std::string & name, std::string_view text, const std::vector<std::string> & names,
                       bool needsPosition)
{
  const auto columns = ColumnsOfTitles(names, "");
  for (std::size_t index = 0; index < names.size(); ++index)
  {
    if (columns[index].quantity.empty() && names[index] != "_")
    {
      throw Error(
        "`columns` has the unknown name \"{}\". The names include frame, counter, time_s, time_ms, tool, status, "
        "x, qx, rx and m00; _ skips a column.",
        Excerpt(names[index]));
    }
  }
  LogTable log{ Table::WithoutHeader(name, text), { .name = "the columns as named" }, {} };
  const auto isTitle = [&](std::size_t row)
  {
    std::ptrdiff_t lead = 0; // of words over numbers, where numbers belong
    for (std::size_t index = 0; index < columns.size(); ++index)
    {
      const auto cell = log.table.TextAt(row, index);
      if (!cell.empty() && !columns[index].quantity.empty())
      {
        lead += ParseEitherMark(cell) ? -1 : 1;
      }
    }
    return lead > 0 || HoldsNoNumber(log.table.RowAt(row));
  };
  std::size_t titles = 0;
  while (titles < log.table.Rows() && isTitle(titles))
  {
    ++titles;
  }
  log.table.SetHeader(names, titles);
  std::size_t widest = 0;
  for (std::size_t row = 0; row < log.table.Rows(); ++row)
  {
    const auto & cells = log.table.RowAt(row).cells;
    const auto last = std::find_if_not(cells.rbegin(), cells.rend(), std::mem_fn(&std::string::empty));
    // Empty cells at a row's end count only as far as the names go.
    const auto filled = static_cast<std::size_t>(cells.rend() - last);
    widest = std::max({ widest, std::min(cells.size(), names.size()), filled });
  }
  if (widest != names.size())
  {
    throw Error("{} has {} columns of data, and `columns` names {}. Name each, with _ for one to skip.", name, widest,
                names.size());
  }
  log.sections = SectionsOf(log.table, log.layout, columns, needsPosition);
  if (log.sections.empty())
  {
    throw Error("`columns` must name {}a rotation: qx, qy, qz and qw, or rx, ry and rz, or m00 to m22.",
                needsPosition ? "x, y, z and " : "");
  }
  return log;
}
} // namespace

bool LogSection::Has(std::string_view quantities) const
{
  return std::ranges::all_of(SplitWords(quantities),
                             [&](std::string_view quantity) { return columns.contains(quantity); });
}

const LogColumn * LogTable::Find(const LogSection & section, std::string_view quantity) const
{
  const auto found = section.columns.find(quantity);
  if (found == section.columns.end())
  {
    return nullptr;
  }
  const auto & fitting = found->second;
  const auto own = std::ranges::count(fitting, true, &LogColumn::isOwnTitle);
  if (own > 1 || (own == 0 && fitting.size() > 1))
  {
    throw Error("{}: two columns give {}, \"{}\" and \"{}\". Name each column with `columns`.", table.Name(), quantity,
                Excerpt(table.Columns()[fitting[0].index]), Excerpt(table.Columns()[fitting[1].index]));
  }
  return &*std::ranges::max_element(fitting, {}, &LogColumn::isOwnTitle);
}

std::vector<LogColumn> ReadLogHeader(Table & table, std::string_view renames)
{
  auto columns = ColumnsOfTitles(table.Columns(), renames);
  const auto isUnit = [](const std::string & cell) { return ParseLogUnit(cell).has_value(); };
  if (table.Rows() == 0 || !HoldsNoNumber(table.RowAt(0)) || std::ranges::none_of(table.RowAt(0).cells, isUnit))
  {
    return columns;
  }
  for (std::size_t index = 0; index < columns.size(); ++index)
  {
    if (const auto cell = table.TextAt(0, index); !columns[index].unit)
    {
      columns[index].unit = ParseLogUnit(cell);
      columns[index].strangeUnit = columns[index].unit || cell == "-" ? "" : cell;
    }
  }
  table.SetHeader(table.Columns(), 1);
  return columns;
}

std::optional<LogTable> OpenLogTable(const std::string & name, std::string_view text, const LogOptions & options,
                                     bool needsPosition)
{
  if (!options.columns.empty())
  {
    return OpenWithNames(name, text, options.columns, needsPosition);
  }
  const LogLayout * layout = nullptr;
  LikeliestHeader likeliest;
  const auto isHeader = [&](const Table & top)
  {
    const auto isWord = [](const std::string & cell) { return !cell.empty() && !ParseEitherMark(cell); };
    if (top.Columns().size() > mostLogColumns ||
        std::cmp_less(std::ranges::count_if(top.Columns(), isWord), fewestLogTitles))
    {
      return false;
    }
    likeliest.Consider(top);
    layout = RecogniseLayout(top, needsPosition);
    return layout != nullptr;
  };
  auto table = Table::Search(name, text, isHeader);
  if (!table)
  {
    likeliest.RejectIfAny(name);
    return std::nullopt;
  }
  LogTable log{ std::move(*table), *layout, {} };
  log.sections = SectionsByLayout(log.table, log.layout, ReadLogHeader(log.table, layout->renames), needsPosition);
  if (layout->sectionStart.empty())
  {
    log.table.RequireNoLongRow();
  }
  return log;
}
} // namespace sono
