#include "sonoTable.h"

#include "sonoError.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>

namespace sono
{
namespace
{
constexpr std::string_view formulaStarts = "=+-@\t\r";

/** Also without the no-break spaces that come with pasted text, and the apostrophe that guards against a formula. */
std::string CleanCell(std::string_view cell)
{
  constexpr std::string_view noBreakSpace = "\xC2\xA0";
  for (cell = Trim(cell); cell.starts_with(noBreakSpace) || cell.ends_with(noBreakSpace); cell = Trim(cell))
  {
    cell = cell.substr(cell.starts_with(noBreakSpace) ? noBreakSpace.size() : 0, cell.size() - noBreakSpace.size());
  }
  return std::string(
    cell.size() > 1 && cell[0] == '\'' && formulaStarts.find(cell[1]) != formulaStarts.npos ? cell.substr(1) : cell);
}

/** Splits text into rows by RFC 4180, with any delimiter and any line ending. */
class RowSplitter
{
public:
  RowSplitter(std::string_view text, char delimiter)
    : m_Rest(text)
    , m_Ends{ delimiter, '\r', '\n' }
  {
  }

  std::optional<Table::Row> Next()
  {
    if (m_Rest.empty())
    {
      return std::nullopt;
    }
    Table::Row row{ m_Line };
    do
    {
      row.cells.push_back(CleanCell(NextCell()));
    } while (Take(m_Ends[0]));
    while (m_Rest.starts_with("\r\r\n"))
    {
      Take('\r');
    }
    Take('\r');
    Take('\n');
    ++m_Line;
    return row;
  }

  /** The line of a quotation mark that is never closed. */
  std::optional<std::size_t> OpenQuote() const { return m_OpenQuote; }

private:
  bool Take(char c)
  {
    const bool there = m_Rest.starts_with(c);
    m_Rest.remove_prefix(there ? 1 : 0);
    return there;
  }

  std::string_view TakeUpTo(std::string_view ends)
  {
    const auto taken = m_Rest.substr(0, m_Rest.find_first_of(ends));
    m_Rest.remove_prefix(taken.size());
    return taken;
  }

  std::string NextCell()
  {
    std::string cell;
    while (Take(' '))
    {
    }
    for (bool quoted = Take('"'); quoted; cell += quoted ? "\"" : "")
    {
      cell += TakeUpTo("\"");
      m_OpenQuote = Take('"') ? m_OpenQuote : m_Line;
      quoted = Take('"');
    }
    m_Line += std::ranges::count(cell, '\n');
    return cell.append(TakeUpTo(m_Ends));
  }

  std::string_view m_Rest;
  std::string m_Ends;
  std::size_t m_Line = 1;
  std::optional<std::size_t> m_OpenQuote;
};

bool IsBlank(std::span<const std::string> cells)
{
  return std::ranges::all_of(cells, &std::string::empty);
}

/** As "12,345" or "-1.200", where the mark could part either the decimals or the thousands. */
bool CouldBeThousands(std::string_view number, char mark)
{
  number.remove_prefix(number.starts_with('-') || number.starts_with('+') ? 1 : 0);
  const auto at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number[0] != '0' && number.find_first_of("eE") == number.npos;
}

std::optional<double> ParseEitherMark(std::string_view cell)
{
  std::string number(cell);
  if (constexpr std::string_view minusSign = "\xE2\x88\x92"; number.starts_with(minusSign))
  {
    number.replace(0, minusSign.size(), "-");
  }
  std::ranges::replace(number, ',', '.');
  return ParseNumber(number);
}
} // namespace

Table::Table(std::string name, std::string_view text, const std::vector<std::string> & required)
  : Table(WithAnyOf(std::move(name), text, { required }))
{
}

Table Table::WithAnyOf(std::string name, std::string_view text, const std::vector<std::vector<std::string>> & forms)
{
  constexpr std::size_t mostTitleRows = 200;
  Table table;
  table.m_Name = std::move(name);
  std::vector<std::string> likeliestMissing = forms[0];
  std::size_t mostFound = 0;
  const auto hasAll = [&](const std::vector<std::string> & form)
  {
    auto missing = form;
    const std::size_t found = std::erase_if(missing, [&](const std::string & column) { return table.Has(column); });
    likeliestMissing = found > mostFound ? missing : likeliestMissing;
    mostFound = std::max(mostFound, found);
    return missing.empty();
  };
  for (const char delimiter : { ',', ';', '\t' })
  {
    RowSplitter splitter(text, delimiter);
    for (auto row = splitter.Next(); row && row->line < mostTitleRows; row = splitter.Next())
    {
      table.m_Header = std::move(*row);
      // In a single column, a comma can only be a decimal mark.
      if (std::ranges::none_of(forms, hasAll) || (delimiter == ',' && table.m_Header.cells.size() == 1))
      {
        continue;
      }
      table.m_Delimiter = delimiter;
      while ((row = splitter.Next()))
      {
        if (!IsBlank(row->cells))
        {
          table.m_Rows.push_back(std::move(*row));
        }
      }
      if (splitter.OpenQuote())
      {
        throw Error("{}, line {}: a quotation mark is never closed.", table.m_Name, *splitter.OpenQuote());
      }
      table.JudgeDecimalMark();
      return table;
    }
  }
  throw Error("{} has no header row with the column{} {}.", table.m_Name, likeliestMissing.size() > 1 ? "s" : "",
              fmt::join(likeliestMissing, ", "));
}

Table Table::Read(const Path & path, const std::vector<std::string> & required)
{
  return { path.string(), ReadText(path), required };
}

void Table::JudgeDecimalMark()
{
  std::size_t commas = 0;
  std::size_t points = 0;
  for (std::size_t row = 0; row < m_Rows.size(); ++row)
  {
    const std::span cells(m_Rows[row].cells);
    if (!IsBlank(cells.subspan(std::min(cells.size(), m_Header.cells.size()))))
    {
      throw Error("{}: the row has {} cells, and the header {}.{}", PlaceOf(row), cells.size(), m_Header.cells.size(),
                  m_Delimiter == ',' ? " Numbers with decimal commas need quotation marks, or semicolons between them."
                                     : "");
    }
    for (const auto & cell : cells)
    {
      const auto mark = cell.find_first_of(".,");
      if (mark != cell.npos && !CouldBeThousands(cell, cell[mark]) && ParseEitherMark(cell))
      {
        ++(cell[mark] == ',' ? commas : points);
      }
    }
  }
  if (commas + points > 0)
  {
    m_DecimalMark = commas > points ? ',' : '.';
  }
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
  return index && *index < m_Rows[row].cells.size() ? std::string_view(m_Rows[row].cells[*index]) : std::string_view();
}

bool Table::HoldsNumbers(std::string_view column) const
{
  std::ptrdiff_t lead = 0;
  for (std::size_t row = 0; row < Rows(); ++row)
  {
    const auto cell = Text(row, column);
    lead += cell.empty() ? 0 : ParseEitherMark(cell) ? 1 : -1;
  }
  return lead > 0;
}

std::optional<double> Table::Number(std::size_t row, std::string_view column) const
{
  const auto cell = Text(row, column);
  if (cell.empty())
  {
    return std::nullopt;
  }
  const auto number = ParseEitherMark(cell);
  if (!number)
  {
    Reject(row, column, "a number, without a unit or a mark between thousands");
  }
  // Where no cell tells, commas between cells go with decimal points, and semicolons with decimal commas.
  const char mark = m_DecimalMark != 0 ? m_DecimalMark : m_Delimiter == ';' ? ',' : '.';
  if (CouldBeThousands(cell, mark == ',' ? '.' : ','))
  {
    Reject(
      row, column,
      fmt::format("written with a decimal {}, and with no mark between thousands", mark == ',' ? "comma" : "point"));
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

std::string Table::PlaceOf(std::size_t row) const
{
  return fmt::format("{}, line {}", m_Name, m_Rows[row].line);
}

TableWriter::TableWriter(const std::vector<std::string> & columns)
  : m_Columns(columns.size())
{
  std::ranges::for_each(columns, [&](std::string_view column) { Add(column); });
}

TableWriter & TableWriter::Add(std::string_view text)
{
  std::string cell = !text.empty() && formulaStarts.find(text[0]) != formulaStarts.npos ? "'" : "";
  for (const char c : text)
  {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return AddCell(cell.find_first_of(",;\t\"\r\n") == cell.npos ? cell : fmt::format("\"{}\"", cell));
}

TableWriter & TableWriter::Add(std::optional<double> number)
{
  return AddCell(number ? fmt::to_string(*number) : "");
}

TableWriter & TableWriter::AddCell(std::string_view cell)
{
  m_Text.append(cell).push_back(++m_Cells % m_Columns == 0 ? '\n' : ',');
  return *this;
}

bool IsTable(const Path & path)
{
  return ExtensionOf(path) == ".csv" || ExtensionOf(path) == ".tsv" || ExtensionOf(path) == ".txt";
}
} // namespace sono
