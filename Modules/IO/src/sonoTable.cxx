#include "sonoTable.h"

#include "sonoError.h"
#include "sonoRowSplitter.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>

namespace sono
{
namespace
{
constexpr std::size_t mostTitleRows = 200; // in which a header is sought; it bounds the work on a file without one

bool IsBlank(std::span<const std::string> cells)
{
  return std::ranges::all_of(cells, &std::string::empty);
}

/** As "12,345" or "-1.200", where the mark could part either the decimals or the thousands. */
bool CouldBeThousands(std::string_view number, char mark)
{
  number.remove_prefix(number.starts_with('-') || number.starts_with('+') ? 1 : 0);
  const auto at = number.find(mark);
  constexpr std::size_t groupDigits = 3;
  const bool hasGroups = at >= 1 && at <= groupDigits && number.size() == at + 1 + groupDigits;
  return hasGroups && number[0] != '0' && number.find_first_of("eE") == number.npos;
}

/** Without the mark of a comment before it. Between spaces, a unit in brackets belongs to the title before it. */
Table::Row AsHeader(Table::Row row, char delimiter)
{
  auto & first = row.cells[0];
  if (first.starts_with('#') && (first.size() > 1 || delimiter == ' '))
  {
    first = std::string(Trim(first.substr(1)));
  }
  if (delimiter != ' ')
  {
    return row;
  }
  Table::Row header{ row.line };
  for (const auto & cell : row.cells)
  {
    if (!header.cells.empty() && (cell.starts_with('(') || cell.starts_with('[')))
    {
      header.cells.back().append(" ").append(cell);
    }
    else if (!cell.empty() && cell != "%")
    {
      header.cells.push_back(cell);
    }
  }
  return header;
}

std::ptrdiff_t MostNumbersInARow(std::string_view text, char delimiter)
{
  RowSplitter splitter(text, delimiter);
  std::ptrdiff_t most = 0;
  for (auto row = splitter.Next(); row && row->line < mostTitleRows; row = splitter.Next())
  {
    const auto isNumber = [](const std::string & cell) { return ParseEitherMark(cell).has_value(); };
    most = std::max(most, row->cells[0].starts_with('#') ? 0 : std::ranges::count_if(row->cells, isNumber));
  }
  return most;
}
} // namespace

std::optional<double> ParseEitherMark(std::string_view cell)
{
  std::string number(cell);
  if (constexpr std::string_view minusSign = "\u2212"; number.starts_with(minusSign))
  {
    number.replace(0, minusSign.size(), "-");
  }
  std::ranges::replace(number, ',', '.');
  return ParseNumber(number);
}

Table::Table(std::string name, std::string_view text, const std::vector<std::string> & required)
  : Table(WithAnyOf(std::move(name), text, { required }))
{
}

Table Table::WithAnyOf(std::string name, std::string_view text, const std::vector<std::vector<std::string>> & forms)
{
  std::vector<std::string> likeliestMissing = forms[0];
  std::size_t mostFound = 0;
  const auto hasAll = [&](const Table & table, std::vector<std::string> missing)
  {
    const std::size_t found = std::erase_if(missing, [&](const std::string & column) { return table.Has(column); });
    likeliestMissing = found > mostFound ? missing : likeliestMissing;
    mostFound = std::max(mostFound, found);
    return missing.empty();
  };
  auto table = Search(name, text,
                      [&](const Table & top)
                      { return std::ranges::any_of(forms, [&](const auto & form) { return hasAll(top, form); }); });
  if (!table)
  {
    throw Error("{} has no header row with the column{} {}.", std::move(name), likeliestMissing.size() > 1 ? "s" : "",
                fmt::join(likeliestMissing, ", "));
  }
  table->RequireNoLongRow();
  return std::move(*table);
}

std::optional<Table> Table::Search(std::string name, std::string_view text,
                                   const std::function<bool(const Table &)> & isHeader)
{
  Table table;
  table.m_Name = std::move(name);
  for (const char delimiter : { ',', ';', '\t', ' ' })
  {
    table.m_Titles.clear();
    RowSplitter splitter(text, delimiter);
    for (auto row = splitter.Next(); row && row->line < mostTitleRows; row = splitter.Next())
    {
      table.m_Header = AsHeader(*row, delimiter);
      // In a single column, a comma can only be a decimal mark.
      if (!(delimiter == ',' && row->cells.size() == 1) && isHeader(table))
      {
        table.TakeRows(splitter);
        return table;
      }
      if (!IsBlank(row->cells))
      {
        table.m_Titles.push_back(std::move(*row));
      }
    }
  }
  return std::nullopt;
}

Table Table::WithoutHeader(std::string name, std::string_view text)
{
  Table table;
  table.m_Name = std::move(name);
  constexpr std::string_view delimiters = ";\t, ";
  RowSplitter splitter(text, *std::ranges::max_element(delimiters, {}, std::bind_front(MostNumbersInARow, text)));
  table.TakeRows(splitter);
  return table;
}

void Table::TakeRows(RowSplitter & splitter)
{
  m_Delimiter = splitter.Delimiter();
  while (auto row = splitter.Next())
  {
    // A whole row may start with a name such as "#2".
    const bool mayBeWhole = m_Delimiter != ' ' && !m_Header.cells.empty() && row->cells.size() >= m_Header.cells.size();
    if (!IsBlank(row->cells) && (mayBeWhole || !row->cells[0].starts_with('#')))
    {
      m_Rows.push_back(std::move(*row));
    }
  }
  if (splitter.OpenQuote())
  {
    throw Error("{}, line {}: a quotation mark is never closed.", m_Name, *splitter.OpenQuote());
  }
  JudgeDecimalMark();
}

void Table::SetHeader(std::vector<std::string> columns, std::size_t rowsToDrop)
{
  m_Header.cells = std::move(columns);
  m_Rows.erase(m_Rows.begin(), m_Rows.begin() + static_cast<std::ptrdiff_t>(rowsToDrop));
}

Table Table::Read(const Path & path, const std::vector<std::string> & required)
{
  return { path.string(), ReadText(path), required };
}

void Table::RequireNoLongRow() const
{
  for (std::size_t row = 0; row < m_Rows.size(); ++row)
  {
    const std::span cells(m_Rows[row].cells);
    if (!IsBlank(cells.subspan(std::min(cells.size(), m_Header.cells.size()))))
    {
      throw Error("{}: the row has {} cells, and the header {}.{}", PlaceOf(row), cells.size(), m_Header.cells.size(),
                  m_Delimiter == ',' ? " Numbers with decimal commas need quotation marks, or semicolons between them."
                                     : "");
    }
  }
}

void Table::JudgeDecimalMark()
{
  std::size_t commas = 0;
  std::size_t points = 0;
  bool hasComma = false;
  for (const Row & row : m_Rows)
  {
    for (const auto & cell : row.cells)
    {
      if (const auto mark = cell.find_first_of(".,"); mark != cell.npos && ParseEitherMark(cell))
      {
        hasComma = hasComma || cell[mark] == ',';
        if (!CouldBeThousands(cell, cell[mark]))
        {
          ++(cell[mark] == ',' ? commas : points);
        }
      }
    }
  }
  // Where no cell tells, a comma between semicolons is a decimal one.
  const bool isComma = commas + points > 0 ? commas > points : hasComma && m_Delimiter == ';';
  m_DecimalMark = isComma ? ',' : '.';
}

std::optional<std::size_t> Table::Find(std::string_view column) const
{
  const auto & names = m_Header.cells;
  const auto matches = [&](std::string_view name)
  {
    const auto plain = [](unsigned char c) { return c == ' ' ? '_' : std::tolower(c); };
    return std::ranges::equal(name, column, {}, plain, plain);
  };
  const auto found = std::ranges::find_if(names, matches);
  if (found != names.end() && std::any_of(found + 1, names.end(), matches))
  {
    throw Error("{}, line {}: there are two columns named {}.", m_Name, m_Header.line, column);
  }
  return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

std::string_view Table::Text(std::size_t row, std::string_view column) const
{
  const auto index = Find(column);
  return index ? TextAt(row, *index) : std::string_view();
}

std::string_view Table::TextAt(std::size_t row, std::size_t column) const
{
  return column < m_Rows[row].cells.size() ? std::string_view(m_Rows[row].cells[column]) : std::string_view();
}

bool Table::HoldsNumbers(std::string_view column) const
{
  std::ptrdiff_t lead = 0;
  for (std::size_t row = 0; row < Rows(); ++row)
  {
    if (const auto cell = Text(row, column); !cell.empty())
    {
      lead += ParseEitherMark(cell) ? 1 : -1;
    }
  }
  return lead > 0;
}

std::optional<double> Table::Number(std::size_t row, std::string_view column) const
{
  const auto index = Find(column);
  return index ? NumberAt(row, *index) : std::nullopt;
}

std::optional<double> Table::NumberAt(std::size_t row, std::size_t column) const
{
  const auto cell = TextAt(row, column);
  if (cell.empty())
  {
    return std::nullopt;
  }
  const auto number = ParseEitherMark(cell);
  if (!number)
  {
    RejectAt(row, column, "a number, without a unit or a mark between thousands");
  }
  if (CouldBeThousands(cell, m_DecimalMark == ',' ? '.' : ','))
  {
    RejectAt(row, column,
             fmt::format("written with a decimal {}, and with no mark between thousands",
                         m_DecimalMark == ',' ? "comma" : "point"));
  }
  return number;
}

std::optional<int> Table::WholeNumber(std::size_t row, std::string_view column, std::size_t most) const
{
  const auto number = Number(row, column);
  if (number && !(*number >= 0 && *number <= static_cast<double>(most) && *number == std::floor(*number)))
  {
    Reject(row, column, fmt::format("a whole number from 0 to {}", most));
  }
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

double Table::Finite(std::size_t row, std::string_view column) const
{
  const double number = Number(row, column).value_or(NAN);
  if (!std::isfinite(number))
  {
    Reject(row, column, "a finite number");
  }
  return number;
}

void Table::Reject(std::size_t row, std::string_view column, std::string_view rule) const
{
  throw Error("{}: {} is \"{}\"; it must be {}.", PlaceOf(row), column, Excerpt(Text(row, column)), rule);
}

void Table::RejectAt(std::size_t row, std::size_t column, std::string_view rule) const
{
  const bool hasTitle = column < m_Header.cells.size() && !m_Header.cells[column].empty();
  throw Error("{}: {} is \"{}\"; it must be {}.", PlaceOf(row),
              hasTitle ? Excerpt(m_Header.cells[column]) : fmt::format("cell {}", column + 1),
              Excerpt(TextAt(row, column)), rule);
}

std::string Table::PlaceOf(std::size_t row) const
{
  return fmt::format("{}, line {}", m_Name, m_Rows[row].line);
}

bool IsTable(const Path & path)
{
  return ExtensionOf(path) == ".csv" || ExtensionOf(path) == ".tsv" || ExtensionOf(path) == ".txt";
}
} // namespace sono
